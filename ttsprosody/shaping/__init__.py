"""Edit a contour and its timing after the model has chosen them: endings, emphasis and SSML controls."""
