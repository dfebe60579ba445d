// The proper 3-colourings of the grid of N by N vertices, by a dense table with a count for each
// colouring of the last N vertices. The count is exact up to N = 13.
// Usage: dense_colourings N
#include <stdio.h>
#include <stdlib.h>

typedef unsigned __int128 count;

// Colours the next vertex, whose column is the digit of weight `place`. That digit holds the colour
// of the vertex above until now, and the digit below it that of the vertex to the left.
static void step(count *table, size_t size, size_t place, int has_above) {
  for (size_t high = 0; high < size; high += 3 * place) {
    for (size_t low = 0; low < place; low++) {
      count *cell = table + high + low;
      count above[3] = {cell[0], cell[place], cell[2 * place]};
      count all = above[0] + above[1] + above[2];
      size_t left = place == 1 ? 3 : (low >= place / 3) + (low >= 2 * place / 3);
      for (size_t colour = 0; colour < 3; colour++) {
        count ways = has_above ? all - above[colour] : all;
        cell[colour * place] = colour == left ? 0 : ways;
      }
    }
  }
}

static void print(count number) {
  if (number >= 10) print(number / 10);
  putchar('0' + (int)(number % 10));
}

int main(int argc, char **argv) {
  int side = argc == 2 ? atoi(argv[1]) : 0;
  if (side < 1 || side > 13) {
    fputs("usage: dense_colourings N, with N from 1 to 13\n", stderr);
    return 2;
  }
  size_t size = 1;
  for (int column = 0; column < side; column++) size *= 3;
  count *table = calloc(size, sizeof(count));
  if (!table) return 1;
  table[0] = 1;
  for (int row = 0; row < side; row++) {
    for (size_t place = 1; place < size; place *= 3) step(table, size, place, row > 0);
  }
  count total = 0;
  for (size_t state = 0; state < size; state++) total += table[state];
  print(total);
  putchar('\n');
  return 0;
}
