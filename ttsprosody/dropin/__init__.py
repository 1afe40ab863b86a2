"""Drop-in replacements for espeak-ng, at the command line and under Speech Dispatcher."""
