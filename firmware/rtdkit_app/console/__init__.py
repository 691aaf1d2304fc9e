"""The SCPI-style console. It reads and asks; the loop makes the changes.

console.py, editor.py and notes.py are resident. The interpreter and its session stay for as long as someone
uses the console. All the rest is needed for a step at a time.
"""
