// What NVRTC gives a kernel for free, so that g++ compiles the same source. It includes no standard
// header, which would take longer to compile than the kernel.
#include "kernel.h"

static Runtime runtime;

#define __device__
#define __global__
#define __forceinline__ inline
#define __launch_bounds__(lanes)
// In one section, which the driver poisons before each block.
#define __shared__ static __attribute__((section("shared_memory"), used))
#define __syncthreads() runtime.barrier(__COUNTER__)
// A card trusts what the source says about an index. This checks it.
#define __builtin_assume(holds) \
  if (__builtin_expect(!(holds), 0)) (runtime.fault(Misdeed::outOfBounds), __builtin_unreachable())

struct Index {
  unsigned x;
};
#define threadIdx (Index{runtime.lane})
#define blockIdx (Index{runtime.block})

#define FROM_LIBM(name) \
  inline float name(float x) { return __builtin_##name(x); }
namespace device {
FROM_LIBM(expf) FROM_LIBM(exp2f) FROM_LIBM(logf) FROM_LIBM(log2f) FROM_LIBM(sqrtf) FROM_LIBM(fabsf)
FROM_LIBM(floorf) FROM_LIBM(ceilf) FROM_LIBM(truncf) FROM_LIBM(rintf)
FROM_LIBM(sinf) FROM_LIBM(cosf) FROM_LIBM(tanf) FROM_LIBM(tanhf) FROM_LIBM(atanf)
inline float powf(float x, float y) { return __builtin_powf(x, y); }
inline float fmodf(float x, float y) { return __builtin_fmodf(x, y); }
inline float fmaf(float x, float y, float z) { return __builtin_fmaf(x, y, z); }
inline float rsqrtf(float x) { return 1 / sqrtf(x); }
// A card's drop a NaN. These pass it on, so that poison is not lost in a clamp.
inline float fminf(float x, float y) { return x < y || x != x ? x : y; }
inline float fmaxf(float x, float y) { return x > y || x != x ? x : y; }
template <typename T> T min(T x, T y) { return x < y ? x : y; }
template <typename T> T max(T x, T y) { return x > y ? x : y; }

inline unsigned __float_as_uint(float x) { return __builtin_bit_cast(unsigned, x); }
inline float __uint_as_float(unsigned x) { return __builtin_bit_cast(float, x); }
inline int __float2int_rz(float x) {
  return x != x ? 0 : x >= 0x1p31f ? 0x7fffffff : x <= -0x1p31f ? -0x7fffffff - 1 : int(x);
}
inline unsigned __float2uint_rz(float x) { return x >= 0x1p32f ? ~0u : x > 0 ? unsigned(x) : 0; }

// Lanes take turns, so nothing comes between the read and the write.
#define ATOMIC(name, next) \
  template <typename T> T name(T* at, T value) { T old = *at; *at = next; return old; }
ATOMIC(atomicAdd, T(unsigned(old) + unsigned(value)))
ATOMIC(atomicMax, max(old, value))
ATOMIC(atomicMin, min(old, value))
ATOMIC(atomicOr, old | value)
ATOMIC(atomicExch, value)
}  // namespace device
using namespace device;

extern "C" char __start_shared_memory[] __attribute__((weak, visibility("hidden")));
extern "C" char __stop_shared_memory[] __attribute__((weak, visibility("hidden")));

template <typename T> constexpr bool IS_POINTER = false;
template <typename T> constexpr bool IS_POINTER<T*> = true;

template <typename T>
T fromSlot(const unsigned long long* slot) {
  T value;
  __builtin_memcpy(&value, slot, sizeof value);
  return value;
}

template <auto function, typename... Parameters>
Kernel describe(void (*)(Parameters...), const char* name, unsigned mostLanes, bool hasBarriers) {
  static const unsigned char bytes[] = {sizeof(Parameters)...};
  static const bool isPointer[] = {IS_POINTER<Parameters>...};
  // The operands in braces are evaluated in order.
  struct Call {
    Call(Parameters... values) { function(values...); }
  };
  auto run = [](const unsigned long long* slot) { Call{fromSlot<Parameters>(slot++)...}; };
  return {name,      sizeof...(Parameters), bytes, isPointer, run, &runtime,
          mostLanes, hasBarriers,           __start_shared_memory, __stop_shared_memory};
}
