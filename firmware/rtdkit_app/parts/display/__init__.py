"""The display. display.py and oled.py stay in RAM while it is on; screen.py and canvas.py visit to draw."""
