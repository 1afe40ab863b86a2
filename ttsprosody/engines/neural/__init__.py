"""What the neural engines share: fetching, ONNX sessions, word edges and retiming."""
