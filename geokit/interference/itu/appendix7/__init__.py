"""Appendix 7 of the Radio Regulations (Rev.WRC-23): the coordination area of an earth station.

The equations and their numbers come from a second-hand restatement, and not the official text.
"""
