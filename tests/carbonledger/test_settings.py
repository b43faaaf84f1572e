import pytest

from carbonledger.settings import load_settings
from carbonledger_base.home import home_folder
from schemas.errors import InputError


def test_the_environment_overrides_the_file(tmp_path, monkeypatch):
    text = '[model]\nseed = 7\nmembers = 50\n[schedule]\ntimezone = "Europe/Oslo"\n'
    (tmp_path / "carbonledger.toml").write_text(text, encoding="utf-16")
    monkeypatch.setenv("CARBONLEDGER_MODEL_MEMBERS", "200")
    settings = load_settings(tmp_path)
    assert (settings.options.model.seed, settings.options.model.members) == (7, 200)
    assert settings.schedule.timezone == "Europe/Oslo"


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (
            "[model]\nmember = 5",
            r"\[model\] member: there is no such setting. This section has seed, members",
        ),
        ("[model]\nmembers = 2000000", "less than or equal to 1000000"),
        ("[model]\nmembers = 50.5", "valid integer"),
        ("[model]\nseed = true", "true or false"),
        ("[fetch]\nmirror = 5", "valid string"),
        ("[fetch]\nbackoff_seconds = nan", "finite number"),
        ("[fetch]\nbackoff_seconds = -1", "greater than or equal to 0"),
        ("[modle]\nseed = 1", "'modle' is not a section"),
        ("[model\n", "not valid TOML.*line 1"),
        ("[addresses]\nnasa = 'https://x.example'", "no source has this address"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, text, told):
    (tmp_path / "carbonledger.toml").write_text(text)
    with pytest.raises(InputError, match=told):
        load_settings(tmp_path)


def test_the_home_comes_from_the_flag_then_the_environment(tmp_path, monkeypatch):
    assert str(home_folder(None)) == "carbonledger-data"
    monkeypatch.setenv("CARBONLEDGER_HOME", str(tmp_path / "a"))
    assert home_folder(None) == tmp_path / "a"
    assert home_folder(tmp_path / "b") == tmp_path / "b"


def test_a_bad_variable_is_named_and_an_unknown_one_is_warned_of(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("CARBONLEDGER_MODEL_MEMBER", "20")
    assert load_settings(tmp_path).options.model.members == 1000
    assert "CARBONLEDGER_MODEL_MEMBER is no setting" in caplog.text
    monkeypatch.setenv("CARBONLEDGER_COMPUTE_CHUNK_MEMBERS", "many")
    with pytest.raises(InputError, match="CARBONLEDGER_COMPUTE_CHUNK_MEMBERS: 'many' cannot be used"):
        load_settings(tmp_path)


def test_a_variable_of_text_stays_text(tmp_path, monkeypatch):
    monkeypatch.setenv("CARBONLEDGER_FETCH_MIRROR", "123")
    monkeypatch.setenv("CARBONLEDGER_ADDRESSES_NOAA_CO2_GR_GL", "https://example.org/a.csv")
    fetch = load_settings(tmp_path).options.fetch
    assert (fetch.mirror, fetch.addresses) == ("123", {"noaa_co2_gr_gl": "https://example.org/a.csv"})
