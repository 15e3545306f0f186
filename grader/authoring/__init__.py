"""What an exercise is written with, and how a folder of exercises is loaded and checked."""
