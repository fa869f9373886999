#include "memory.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>

namespace {
/** Above all that a process can map, and above what a JavaScript number holds exactly. None is used twice. */
CUdeviceptr nextAddress = 0x0ff0000000000100;
constexpr size_t ALIGNMENT = 256;

size_t roundUp(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }
}  // namespace

void poison(char* start, size_t bytes) {
  std::fill_n(reinterpret_cast<uint32_t*>(start), bytes / 4, 0x7fdead00);
}

CUdeviceptr Memory::allocate(size_t bytes, size_t capacity) {
  std::lock_guard lock(mutex);
  if (used + bytes > capacity) return 0;
  // The values end at a page that cannot be touched, and another lies before them.
  const size_t page = getpagesize(), inner = roundUp(bytes, page), mapped = inner + 2 * page;
  char* mapping = static_cast<char*>(mmap(nullptr, mapped, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  if (mapping == MAP_FAILED || mprotect(mapping + page, inner, PROT_READ | PROT_WRITE)) return 0;
  poison(mapping + page, inner);
  const CUdeviceptr address = nextAddress;
  nextAddress += roundUp(bytes, ALIGNMENT) + ALIGNMENT;
  allocations[address] = {mapping, mapping + page + inner - roundUp(bytes, 16), mapped, bytes};
  used += bytes;
  return address;
}

bool Memory::free(CUdeviceptr address) {
  std::lock_guard lock(mutex);
  const auto found = allocations.find(address);
  if (found == allocations.end()) return false;
  munmap(found->second.mapping, found->second.mapped);
  used -= found->second.bytes;
  allocations.erase(found);
  return true;
}

char* Memory::find(CUdeviceptr address, size_t bytes) {
  std::lock_guard lock(mutex);
  auto after = allocations.upper_bound(address);
  if (after == allocations.begin()) return nullptr;
  const auto& [start, allocation] = *--after;
  return address - start + bytes <= allocation.bytes ? allocation.values + (address - start) : nullptr;
}
