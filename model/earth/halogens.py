"""The halogenated gases. Their reader imports this, so it must not bring in the compiler."""

from typing import NamedTuple


class Halogen(NamedTuple):
    efficiency: float  # W/m2 per ppb
    release: float = 0.0  # the share of its halogen atoms set free in the stratosphere
    chlorine: int = 0
    bromine: int = 0
    adjustment: float = 0.0  # tropospheric, from radiative to effective forcing


# The AR6 values, as FaIR 2.2 lists them, under RCMIP's names.
HALOGENS = {
    "cfc11": Halogen(0.259, release=0.47, chlorine=3, adjustment=0.13),
    "cfc12": Halogen(0.320, release=0.23, chlorine=2, adjustment=0.12),
    "cfc113": Halogen(0.301, release=0.29, chlorine=3),
    "cfc114": Halogen(0.314, release=0.12, chlorine=2),
    "cfc115": Halogen(0.246, release=0.04, chlorine=1),
    "hcfc22": Halogen(0.214, release=0.13, chlorine=1),
    "hcfc141b": Halogen(0.161, release=0.34, chlorine=2),
    "hcfc142b": Halogen(0.193, release=0.17, chlorine=1),
    "ccl4": Halogen(0.166, release=0.56, chlorine=4),
    "chcl3": Halogen(0.0736),
    "ch2cl2": Halogen(0.0288),
    "ch3cl": Halogen(0.00466, release=0.44, chlorine=1),
    "ch3ccl3": Halogen(0.0645, release=0.67, chlorine=3),
    "ch3br": Halogen(0.00432, release=0.6, bromine=1),
    "halon1211": Halogen(0.300, release=0.62, chlorine=1, bromine=1),
    "halon1301": Halogen(0.299, release=0.28, bromine=1),
    "halon2402": Halogen(0.312, release=0.65, bromine=2),
    "cf4": Halogen(0.0986),
    "c2f6": Halogen(0.261),
    "c3f8": Halogen(0.270),
    "cc4f8": Halogen(0.314),
    "c4f10": Halogen(0.369),
    "c5f12": Halogen(0.408),
    "c6f14": Halogen(0.449),
    "c7f16": Halogen(0.503),
    "c8f18": Halogen(0.558),
    "nf3": Halogen(0.204),
    "sf6": Halogen(0.567),
    "so2f2": Halogen(0.211),
    "hfc125": Halogen(0.234),
    "hfc134a": Halogen(0.167),
    "hfc143a": Halogen(0.168),
    "hfc152a": Halogen(0.102),
    "hfc227ea": Halogen(0.273),
    "hfc23": Halogen(0.191),
    "hfc236fa": Halogen(0.251),
    "hfc245fa": Halogen(0.245),
    "hfc32": Halogen(0.111),
    "hfc365mfc": Halogen(0.228),
    "hfc4310mee": Halogen(0.357),
}
