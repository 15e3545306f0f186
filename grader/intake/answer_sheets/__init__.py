"""Find the answers in the cells of a sheet, whether one student's or a whole class's."""
