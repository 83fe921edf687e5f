"""`taxisim plan`: the cheapest vehicles, duties and plugs that keep the promise."""
