// A stand-in for NVIDIA's driver that refuses much that a card would let pass. The environment, which
// is read at each call, sets up its cards and injects failures:
//
//   EMULATOR_CARDS        their names, with commas between. The default says that it is software
//   EMULATOR_CAPABILITY   90 for 9.0
//   EMULATOR_VERSION      of the driver: 12040 for 12.4
//   EMULATOR_MEMORY       a card's bytes
//   EMULATOR_FAILURE      "cuModuleLoadData 2": that function returns that error
#include <dlfcn.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <memory>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "lanes.h"
#include "memory.h"
#include "queue.h"

struct CUctx_st {
  int users = 0;
  Memory memory;
};
/** Everything else belongs to a context, and is used only while that is current. */
struct Owned {
  CUcontext context = nullptr;
};
struct CUfunc_st : Owned {
  Kernel kernel;
};
struct CUmod_st : Owned {
  CUfunction function;
};
struct CUevent_st : Owned {
  size_t mark = 0;
};
struct CUgraph_st : Owned {
  std::vector<Task> tasks;
};
struct CUgraphExec_st : Owned {
  std::shared_ptr<std::vector<Task>> tasks;
};
struct CUstream_st : Owned {
  CUgraph capture = nullptr;
};

namespace {
constexpr size_t SHARED_BYTES = 48 << 10;

// Never destroyed, since the queue's thread outlives the process's destructors.
Queue& queue = *new Queue;
CUctx_st* contexts = new CUctx_st[8];
std::set<Owned*> handles;
std::set<void*> pinned;
bool hasStarted = false, isCapturing = false;
thread_local CUcontext current = nullptr;

long long setting(const char* name, long long usual) { return getenv(name) ? atoll(getenv(name)) : usual; }
int capability() { return setting("EMULATOR_CAPABILITY", 90); }
size_t capacity() { return setting("EMULATOR_MEMORY", 8ll << 30); }

std::vector<std::string> cards() {
  std::istringstream list(getenv("EMULATOR_CARDS") ?: "Emulated CUDA card (software)");
  std::vector<std::string> names;
  for (std::string name; getline(list, name, ',');) names.push_back(name);
  return names;
}

CUresult injected(const char* function) {
  const char* failure = getenv("EMULATOR_FAILURE");
  const size_t length = strlen(function);
  const bool isThis = failure && !strncmp(failure, function, length) && failure[length] == ' ';
  return isThis ? CUresult(atoi(failure + length)) : CUDA_SUCCESS;
}

template <typename Handle>
Handle* make() {
  Handle* handle = new Handle;
  handle->context = current;
  handles.insert(handle);
  return handle;
}

template <typename Handle>
CUresult destroy(Handle* handle) {
  handles.erase(handle);
  delete handle;
  return CUDA_SUCCESS;
}

CUresult enqueue(CUstream stream, Task task) {
  if (stream->capture) stream->capture->tasks.push_back(std::move(task));
  else queue.add(std::move(task));
  return CUDA_SUCCESS;
}

/** The host's side is touched only when the copy runs, as it is for pinned memory. */
CUresult copy(CUstream stream, CUdeviceptr address, char* host, size_t bytes, bool isUpload) {
  if (!host || !current->memory.find(address, bytes)) return CUDA_ERROR_INVALID_VALUE;
  return enqueue(stream, [=, context = current] {
    char* device = context->memory.find(address, bytes);
    if (!device) return CUDA_ERROR_ILLEGAL_ADDRESS;
    memcpy(isUpload ? device : host, isUpload ? host : device, bytes);
    return CUDA_SUCCESS;
  });
}

CUresult run(const Kernel& kernel, Memory& memory, std::vector<unsigned long long> slots, unsigned blocks, unsigned lanes) {
  for (int at = 0; at < kernel.parameterCount; at++) {
    if (!kernel.isPointer[at]) continue;
    slots[at] = reinterpret_cast<size_t>(memory.find(slots[at], 0));
    if (!slots[at]) return CUDA_ERROR_ILLEGAL_ADDRESS;
  }
  const Misdeed misdeed = runKernel(kernel, slots.data(), blocks, lanes);
  if (misdeed == Misdeed::none) return CUDA_SUCCESS;
  fprintf(stderr, "The emulated kernel %s has faulted.\n", kernel.name);
  if (misdeed == Misdeed::outOfBounds) return CUDA_ERROR_ILLEGAL_ADDRESS;
  return misdeed == Misdeed::arithmetic ? CUDA_ERROR_ILLEGAL_INSTRUCTION : CUDA_ERROR_LAUNCH_FAILED;
}
}  // namespace

#define REQUIRE(condition, error) \
  if (!(condition)) return CUDA_ERROR_##error
#define STARTED() \
  if (CUresult failure = injected(__func__)) return failure; \
  REQUIRE(hasStarted, NOT_INITIALIZED)
#define IN_CONTEXT() \
  STARTED(); \
  REQUIRE(current && current->users > 0, INVALID_CONTEXT); \
  if (queue.fault) return queue.fault
#define OUTSIDE_CAPTURE() \
  IN_CONTEXT(); \
  REQUIRE(!isCapturing, STREAM_CAPTURE_UNSUPPORTED)
#define LIVE(handle) REQUIRE(handles.count(handle) && handle->context == current, INVALID_HANDLE)
#define CARD(card) REQUIRE(card >= 0 && size_t(card) < cards().size(), INVALID_DEVICE)

extern "C" {
CUresult cuInit(unsigned flags) {
  if (CUresult failure = injected(__func__)) return failure;
  REQUIRE(flags == 0, INVALID_VALUE);
  REQUIRE(!cards().empty(), NO_DEVICE);
  return hasStarted = true, CUDA_SUCCESS;
}

CUresult cuDriverGetVersion(int* version) { return *version = setting("EMULATOR_VERSION", 12040), CUDA_SUCCESS; }

CUresult cuGetErrorName(CUresult error, const char** name) {
#define NAME(known) \
  if (error == CUDA_ERROR_##known) return *name = "CUDA_ERROR_" #known, CUDA_SUCCESS;
  NAME(INVALID_VALUE) NAME(OUT_OF_MEMORY) NAME(NOT_INITIALIZED) NAME(INVALID_DEVICE) NAME(INVALID_IMAGE)
  NAME(INVALID_CONTEXT) NAME(NO_BINARY_FOR_GPU) NAME(INVALID_HANDLE) NAME(NOT_FOUND) NAME(ILLEGAL_ADDRESS)
  NAME(ILLEGAL_INSTRUCTION) NAME(LAUNCH_FAILED) NAME(STREAM_CAPTURE_UNSUPPORTED)
  return *name = nullptr, CUDA_ERROR_INVALID_VALUE;
}

CUresult cuDeviceGetCount(int* count) {
  STARTED();
  return *count = cards().size(), CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice* card, int index) {
  STARTED(); CARD(index);
  return *card = index, CUDA_SUCCESS;
}

CUresult cuDeviceGetName(char* name, int length, CUdevice card) {
  STARTED(); CARD(card);
  return snprintf(name, length, "%s", cards()[card].c_str()), CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice card) {
  STARTED(); CARD(card);
  const bool isMajor = attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR;
  REQUIRE(isMajor || attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, INVALID_VALUE);
  return *value = isMajor ? capability() / 10 : capability() % 10, CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice card) {
  STARTED(); CARD(card);
  contexts[card].users++;
  return *context = &contexts[card], queue.fault;
}

CUresult cuDevicePrimaryCtxRelease_v2(CUdevice card) {
  STARTED(); CARD(card);
  REQUIRE(contexts[card].users > 0, INVALID_CONTEXT);
  return contexts[card].users--, CUDA_SUCCESS;
}

CUresult cuCtxSetCurrent(CUcontext context) {
  STARTED();
  return current = context, CUDA_SUCCESS;
}

CUresult cuMemGetInfo_v2(size_t* free, size_t* total) {
  IN_CONTEXT();
  *total = capacity();
  return *free = *total - std::min(current->memory.used, *total), CUDA_SUCCESS;
}

CUresult cuMemAlloc_v2(CUdeviceptr* address, size_t bytes) {
  OUTSIDE_CAPTURE();
  REQUIRE(bytes > 0, INVALID_VALUE);
  REQUIRE(*address = current->memory.allocate(bytes, capacity()), OUT_OF_MEMORY);
  return CUDA_SUCCESS;
}

CUresult cuMemFree_v2(CUdeviceptr address) {
  OUTSIDE_CAPTURE();
  REQUIRE(current->memory.free(address), INVALID_VALUE);
  return CUDA_SUCCESS;
}

CUresult cuMemHostAlloc(void** memory, size_t bytes, unsigned) {
  OUTSIDE_CAPTURE();
  poison(static_cast<char*>(*memory = malloc(bytes)), bytes);
  return CUDA_SUCCESS;
}

CUresult cuMemFreeHost(void* memory) {
  OUTSIDE_CAPTURE();
  return free(memory), CUDA_SUCCESS;
}

CUresult cuMemHostRegister_v2(void* memory, size_t bytes, unsigned) {
  OUTSIDE_CAPTURE();
  REQUIRE(memory && bytes && pinned.insert(memory).second, INVALID_VALUE);
  return CUDA_SUCCESS;
}

CUresult cuMemHostUnregister(void* memory) {
  OUTSIDE_CAPTURE();
  REQUIRE(pinned.erase(memory), INVALID_VALUE);
  return CUDA_SUCCESS;
}

CUresult cuMemcpyHtoDAsync_v2(CUdeviceptr target, const void* source, size_t bytes, CUstream stream) {
  IN_CONTEXT(); LIVE(stream);
  return copy(stream, target, static_cast<char*>(const_cast<void*>(source)), bytes, true);
}

CUresult cuMemcpyDtoHAsync_v2(void* target, CUdeviceptr source, size_t bytes, CUstream stream) {
  IN_CONTEXT(); LIVE(stream);
  return copy(stream, source, static_cast<char*>(target), bytes, false);
}

CUresult cuModuleLoadData(CUmodule* module, const void* image) {
  OUTSIDE_CAPTURE();
  const auto* header = static_cast<const ImageHeader*>(image);
  REQUIRE(header && size_t(header) % 8 == 0 && !memcmp(header->magic, MAGIC, sizeof MAGIC), INVALID_IMAGE);
  REQUIRE(header->isPtx ? header->capability <= capability() : header->capability == capability(), NO_BINARY_FOR_GPU);
  // The file stays open, so that the next one has another name.
  const int file = memfd_create("kernel", MFD_CLOEXEC);
  REQUIRE(write(file, header + 1, header->bytes) == ssize_t(header->bytes), OUT_OF_MEMORY);
  void* library = dlopen(("/proc/self/fd/" + std::to_string(file)).c_str(), RTLD_NOW);
  REQUIRE(library, INVALID_IMAGE);
  const Kernel kernel = reinterpret_cast<Kernel (*)()>(dlsym(library, "describeKernel"))();
  REQUIRE(size_t(kernel.sharedEnd - kernel.sharedStart) <= SHARED_BYTES, INVALID_IMAGE);
  *module = make<CUmod_st>();
  ((*module)->function = make<CUfunc_st>())->kernel = kernel;
  return CUDA_SUCCESS;
}

CUresult cuModuleUnload(CUmodule module) {
  OUTSIDE_CAPTURE(); LIVE(module);
  return destroy(module->function), destroy(module);
}

CUresult cuModuleGetFunction(CUfunction* function, CUmodule module, const char* name) {
  IN_CONTEXT(); LIVE(module);
  REQUIRE(!strcmp(name, module->function->kernel.name), NOT_FOUND);
  return *function = module->function, CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned blocksY, unsigned blocksZ, unsigned lanes,
                        unsigned lanesY, unsigned lanesZ, unsigned sharedBytes, CUstream stream, void** parameters,
                        void** extra) {
  IN_CONTEXT(); LIVE(function); LIVE(stream);
  const Kernel kernel = function->kernel;
  REQUIRE(blocksY == 1 && blocksZ == 1 && lanesY == 1 && lanesZ == 1 && !sharedBytes && !extra, INVALID_VALUE);
  REQUIRE(int(blocks) > 0 && lanes > 0 && lanes <= std::min(kernel.mostLanes, 1024u), INVALID_VALUE);
  std::vector<unsigned long long> slots(kernel.parameterCount);
  for (size_t at = 0; at < slots.size(); at++) memcpy(&slots[at], parameters[at], kernel.parameterBytes[at]);
  return enqueue(stream, [=, context = current] { return run(kernel, context->memory, slots, blocks, lanes); });
}

CUresult cuStreamCreate(CUstream* stream, unsigned) {
  IN_CONTEXT();
  return *stream = make<CUstream_st>(), CUDA_SUCCESS;
}

CUresult cuStreamDestroy_v2(CUstream stream) {
  OUTSIDE_CAPTURE(); LIVE(stream);
  return destroy(stream);
}

CUresult cuStreamSynchronize(CUstream stream) {
  OUTSIDE_CAPTURE(); LIVE(stream);
  return queue.reach(queue.end(), true), queue.fault;
}

CUresult cuStreamBeginCapture_v2(CUstream stream, CUstreamCaptureMode) {
  OUTSIDE_CAPTURE(); LIVE(stream);
  stream->capture = make<CUgraph_st>();
  return isCapturing = true, CUDA_SUCCESS;
}

CUresult cuStreamEndCapture(CUstream stream, CUgraph* graph) {
  IN_CONTEXT(); LIVE(stream);
  REQUIRE(*graph = stream->capture, INVALID_VALUE);
  stream->capture = nullptr;
  return isCapturing = false, CUDA_SUCCESS;
}

CUresult cuEventCreate(CUevent* event, unsigned) {
  IN_CONTEXT();
  return *event = make<CUevent_st>(), CUDA_SUCCESS;
}

CUresult cuEventRecord(CUevent event, CUstream stream) {
  OUTSIDE_CAPTURE(); LIVE(event); LIVE(stream);
  return event->mark = queue.end(), CUDA_SUCCESS;
}

CUresult cuEventQuery(CUevent event) {
  OUTSIDE_CAPTURE(); LIVE(event);
  REQUIRE(queue.reach(event->mark, false), NOT_READY);
  return queue.fault;
}

CUresult cuEventDestroy_v2(CUevent event) {
  IN_CONTEXT(); LIVE(event);
  return destroy(event);
}

CUresult cuGraphInstantiateWithFlags(CUgraphExec* ready, CUgraph graph, unsigned long long) {
  OUTSIDE_CAPTURE(); LIVE(graph);
  (*ready = make<CUgraphExec_st>())->tasks = std::make_shared<std::vector<Task>>(graph->tasks);
  return CUDA_SUCCESS;
}

CUresult cuGraphLaunch(CUgraphExec graph, CUstream stream) {
  OUTSIDE_CAPTURE(); LIVE(graph); LIVE(stream);
  return enqueue(stream, [tasks = graph->tasks] {
    for (const Task& task : *tasks) {
      if (CUresult failure = task()) return failure;
    }
    return CUDA_SUCCESS;
  });
}

CUresult cuGraphDestroy(CUgraph graph) {
  IN_CONTEXT(); LIVE(graph);
  return destroy(graph);
}

CUresult cuGraphExecDestroy(CUgraphExec graph) {
  IN_CONTEXT(); LIVE(graph);
  return destroy(graph);
}
}
