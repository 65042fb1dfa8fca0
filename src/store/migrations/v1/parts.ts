export const sql = `
  CREATE TABLE part_replacements (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    drive TEXT NOT NULL,
    part TEXT NOT NULL,
    json TEXT NOT NULL
  ) STRICT;
  CREATE INDEX part_replacements_by_part ON part_replacements (drive, part, id);
`;
