"""The trainer: from TSV sets to a quantized model file. Only this package imports PyTorch."""
