"""Speech in the recorded speaker's own voice, from selected phones."""
