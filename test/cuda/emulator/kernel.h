// What a compiled kernel and the emulated driver know of each other.
#pragma once

enum class Misdeed { none, outOfBounds, arithmetic, divergentBarrier };

struct Runtime {
  unsigned block, lane;
  /** Lets the other lanes of the block run. All must be waiting at the same `line`. */
  void (*barrier)(int line);
  /** Ends the launch, and does not return. */
  void (*fault)(Misdeed);
};

struct Kernel {
  const char* name;
  int parameterCount;
  const unsigned char* parameterBytes;
  const bool* isPointer;
  /** Each parameter has a slot of eight bytes. */
  void (*run)(const unsigned long long* slots);
  Runtime* runtime;
  unsigned mostLanes;
  bool hasBarriers;
  char *sharedStart, *sharedEnd;
};
