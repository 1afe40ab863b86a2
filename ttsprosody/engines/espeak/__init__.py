"""eSpeak NG, from the library in the espeakng-loader wheel."""
