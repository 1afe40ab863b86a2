"""Speech Dispatcher: a resident output module, and a configuration for its generic one."""

from ttsprosody.dropin.speechd.configuration import module_config

__all__ = ["module_config"]
