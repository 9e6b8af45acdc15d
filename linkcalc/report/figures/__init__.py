"""Plots, and the data behind them."""
