"""The commands of CALibration. They are written as commands/__init__.py describes.

A trim corrects a probe, and is kept in its probe file. A gain corrects the front end, and is a setting.
"""
