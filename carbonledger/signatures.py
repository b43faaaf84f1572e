"""Spreads a tool's declared options into the parameters of its Python call and of its command."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any, Concatenate, ParamSpec, TypeVar

from carbonledger.api.errors import public_errors
from carbonledger_base.tool_options import Flag, Option, ToolOptions

Arguments = ParamSpec("Arguments")
Options = TypeVar("Options")
Owner = TypeVar("Owner")
Result = TypeVar("Result")


def function_taking(options: Any) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """Give a function the fields of `options` as parameters, in place of its own parameter `options`."""
    declared = [
        field.replace(annotation=getattr(field.annotation, "__origin__", field.annotation))
        if option.flag
        else field
        for option, field in _fields(options)
    ]
    return lambda function: _spread(function, public_errors()(options), declared)


def method_taking(
    options: Callable[Arguments, Options],
) -> Callable[[Callable[[Owner, Options], Result]], Callable[Concatenate[Owner, Arguments], Result]]:
    """The same for a method, whose parameters editors and type checkers then know too."""
    return function_taking(options)


def command_taking(options: type[ToolOptions]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """The same for a command. A field with no default is its argument."""
    declared = [_for_typer(option, option.flag, field) for option, field in _fields(options) if option.flag]

    def from_flags(**given: Any) -> ToolOptions:
        return options(**{name: value for name, value in given.items() if value is not None})

    return lambda command: _spread(command, from_flags, declared)


def _fields(options: type[ToolOptions]) -> list[tuple[Option, Parameter]]:
    declared = {option.name: option for option in options.declared()}
    return [(declared[name], field) for name, field in signature(options).parameters.items()]


def _for_typer(option: Option, flag: Flag, field: Parameter) -> Parameter:
    import typer  # the Python calls need none

    name = option.name.replace("_", "-")
    if field.default is field.empty:
        shown = typer.Argument(metavar=flag.metavar, help=flag.help)
    else:
        names = flag.names or [f"--{name}/--no-{name}" if field.default is True else f"--{name}"]
        metavar = f"[{'|'.join(option.choices)}]" if option.choices else flag.metavar
        shown = typer.Option(*names, metavar=metavar, help=flag.help)
    kind: Any = option.kind
    if option.is_repeatable:
        return field.replace(annotation=Annotated[list[kind], shown], default=None)
    return field.replace(annotation=Annotated[kind, shown])


def _spread(
    function: Callable[..., Result], gather: Callable[..., Any], declared: list[Parameter]
) -> Callable[..., Result]:
    own = signature(function)
    parameters = list(own.parameters.values())
    place = list(own.parameters).index("options")
    offered = own.replace(parameters=[*parameters[:place], *declared, *parameters[place + 1 :]])

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Result:
        given = offered.bind(*arguments, **named).arguments
        chosen = {field.name: given.pop(field.name) for field in declared if field.name in given}
        return function(options=gather(**chosen), **given)

    call.__signature__ = offered  # type: ignore[attr-defined]
    call.__annotations__ = {
        p.name: p.annotation for p in offered.parameters.values() if p.annotation is not p.empty
    }
    return call
