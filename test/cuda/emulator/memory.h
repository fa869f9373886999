// The memory of an emulated card. Its addresses are ones that no host can read.
#pragma once
#include <map>
#include <mutex>

#include "api.h"

/** In every byte that nothing has written: NaN as a float, and far out of bounds as an index. */
void poison(char* start, size_t bytes);

class Memory {
 public:
  /** Gives 0 if there is no room under `capacity`. */
  CUdeviceptr allocate(size_t bytes, size_t capacity);
  /** At once, whatever is still queued. False if nothing was allocated there. */
  bool free(CUdeviceptr address);
  /** Where the values really are, or null unless one allocation holds all of them. */
  char* find(CUdeviceptr address, size_t bytes);
  size_t used = 0;

 private:
  struct Allocation {
    char *mapping, *values;
    size_t mapped, bytes;
  };
  std::map<CUdeviceptr, Allocation> allocations;
  std::mutex mutex;
};
