/** The list as it is. An empty one fails the test, because a check of each of its entries would check nothing. */
export function some(list) {
  if (!(list.length > 0)) throw new Error('found nothing to check');
  return list;
}
