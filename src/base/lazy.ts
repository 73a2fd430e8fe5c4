/** Makes its value on first use. It tries again next time if `make` throws, or gives a value that is not `isLasting`. */
export function lazy<Value>(make: () => Value, isLasting: (value: Value) => boolean = () => true): () => Value {
  let made: { value: Value } | undefined;
  return () => {
    if (made) return made.value;
    const value = make();
    if (isLasting(value)) made = { value };
    return value;
  };
}
