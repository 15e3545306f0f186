"""What is drawn for each student: lines and labels, alone or over a reference figure."""
