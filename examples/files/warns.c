int main(void) {
  int unused;
  unsigned count = 1;
  return count < -1 ? 0 : 1;
}
