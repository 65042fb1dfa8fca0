/** Text from a file, cut and cleaned so that it is fit for a message on a terminal. */
export function excerpt(text: string, most = 60): string {
  const plain = text
    .slice(0, 2 * most)
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim();
  return plain.length > most ? `${plain.slice(0, most - 1)}…` : plain;
}
