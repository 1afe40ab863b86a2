"""The speech service: HTTP routes, a web page, the OpenAI and Wyoming APIs, and Festival's jobs."""
