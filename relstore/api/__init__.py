"""The library as users call it: what the commands do, with keywords for their flags."""
