"""The Tilt model (Taylor), with events detected as by Načinović, Pobar, Martinčić-Ipšić and Ipšić."""
