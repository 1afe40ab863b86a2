"""What happens to a contour and its timing after the model has chosen them."""
