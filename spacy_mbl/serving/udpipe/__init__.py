"""UDPipe's REST protocol: its parameters, its steps and its formats."""
