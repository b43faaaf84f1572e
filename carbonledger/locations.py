"""The variable that names the home folder."""

from carbonledger_base.home import HOME_VARIABLE as HOME_VARIABLE
