// An NVRTC that compiles for the host with g++, behind device.h. It keeps what it has compiled, since
// g++ is slow. EMULATOR_SOURCES names a folder that gets a copy of every source.
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <regex>
#include <sstream>
#include <string>

#include "api.h"

struct _nvrtcProgram {
  std::string source, log, image;
  bool isPtx = false;
};

namespace {
constexpr int CAPABILITIES[] = {70, 75, 80, 86, 89, 90};

std::string readFile(const std::string& path) {
  std::ostringstream contents;
  contents << std::ifstream(path, std::ios::binary).rdbuf();
  return contents.str();
}

/** The line that tells the driver about the source's kernel. */
std::string describeKernel(const std::string& source) {
  std::smatch found;
  const std::string last = source.substr(std::min(source.rfind("__global__"), source.size()));
  if (!std::regex_search(last, found, std::regex(R"(void (?:__launch_bounds__\((\d+)\) )?(\w+)\()"))) {
    return "#error there is no kernel";
  }
  const std::string name = found[2], lanes = found[1].matched ? found[1].str() : "1024";
  const bool hasBarriers = source.find("__syncthreads") != std::string::npos;
  return "extern \"C\" __attribute__((visibility(\"default\"))) Kernel describeKernel() { return describe<" +
         name + ">(" + name + ", \"" + name + "\", " + lanes + (hasBarriers ? ", true); }" : ", false); }");
}

/** Gives the path of the library, or nothing and the compiler's words in `log`. */
std::string compile(const std::string& source, std::string& log) {
  const std::string name = std::to_string(std::hash<std::string>{}(source));
  if (const char* folder = getenv("EMULATOR_SOURCES")) {
    std::ofstream(std::string(folder) + "/" + name + ".cu") << source;
  }
  const std::string library = KERNEL_FOLDER "/" + name + ".so";
  if (std::filesystem::exists(library)) return library;

  const std::string draft = library + "-" + std::to_string(getpid());
  std::ofstream(draft + ".cpp") << source << describeKernel(source) << "\n";
  // Overflow and division by zero, which a card lets pass, trap. Products and sums are fused, as on a card.
  const std::string command =
      "g++ -std=c++17 -O1 -pipe -shared -fPIC -nostdlib -fvisibility=hidden -fno-exceptions -fno-math-errno "
      "-march=native -ffp-contract=fast -fexpensive-optimizations "
      "-fno-threadsafe-statics -fsanitize=signed-integer-overflow,integer-divide-by-zero "
      "-fsanitize-undefined-trap-on-error -Werror=return-type -include '" SOURCE_FOLDER "device.h' '" +
      draft + ".cpp' -o '" + draft + "' -lm -lc </dev/null >'" + draft + ".log' 2>&1";
  // Node closes the standard streams for a child, so the command opens all three. A failure leaves no library.
  (void)!system(command.c_str());
  std::error_code failure;
  std::filesystem::rename(draft, library, failure);
  if (failure) log = readFile(draft + ".log");
  for (const char* ending : {".cpp", ".log"}) std::filesystem::remove(draft + ending);
  return failure ? "" : library;
}

nvrtcResult give(const std::string& text, char* place) {
  memcpy(place, text.data(), text.size());
  return NVRTC_SUCCESS;
}

/** As with the real one, a virtual architecture gives no machine code. */
std::string imageOf(nvrtcProgram program, bool isPtx) { return program->isPtx == isPtx ? program->image : ""; }
}  // namespace

extern "C" {
nvrtcResult nvrtcVersion(int* major, int* minor) { return *major = 12, *minor = 4, NVRTC_SUCCESS; }
nvrtcResult nvrtcGetNumSupportedArchs(int* count) { return *count = std::size(CAPABILITIES), NVRTC_SUCCESS; }
nvrtcResult nvrtcGetSupportedArchs(int* list) { return memcpy(list, CAPABILITIES, sizeof CAPABILITIES), NVRTC_SUCCESS; }

nvrtcResult nvrtcCreateProgram(nvrtcProgram* program, const char* source, const char*, int, const char* const*,
                               const char* const*) {
  return *program = new _nvrtcProgram{source, "", ""}, NVRTC_SUCCESS;
}

nvrtcResult nvrtcDestroyProgram(nvrtcProgram* program) { return delete *program, *program = nullptr, NVRTC_SUCCESS; }

nvrtcResult nvrtcCompileProgram(nvrtcProgram program, int count, const char* const* options) {
  ImageHeader header = {};
  memcpy(header.magic, MAGIC, sizeof MAGIC);
  for (int at = 0; at < count; at++) {
    std::cmatch found;
    if (std::regex_match(options[at], found, std::regex(R"(--gpu-architecture=(sm|compute)_(\d+))"))) {
      header.isPtx = program->isPtx = found[1] == "compute";
      header.capability = std::stoi(found[2]);
    } else if (strcmp(options[at], "--std=c++17")) {
      return NVRTC_ERROR_INVALID_OPTION;
    }
  }
  if (!std::count(std::begin(CAPABILITIES), std::end(CAPABILITIES), header.capability)) {
    return NVRTC_ERROR_INVALID_OPTION;
  }
  const std::string library = compile(program->source, program->log);
  if (library.empty()) return NVRTC_ERROR_COMPILATION;
  const std::string contents = readFile(library);
  header.bytes = contents.size();
  program->image = std::string(reinterpret_cast<char*>(&header), sizeof header) + contents;
  return NVRTC_SUCCESS;
}

nvrtcResult nvrtcGetProgramLogSize(nvrtcProgram program, size_t* size) { return *size = program->log.size() + 1, NVRTC_SUCCESS; }
nvrtcResult nvrtcGetProgramLog(nvrtcProgram program, char* log) { return give(program->log + '\0', log); }
nvrtcResult nvrtcGetCUBINSize(nvrtcProgram program, size_t* size) { return *size = imageOf(program, false).size(), NVRTC_SUCCESS; }
nvrtcResult nvrtcGetCUBIN(nvrtcProgram program, char* image) { return give(imageOf(program, false), image); }
nvrtcResult nvrtcGetPTXSize(nvrtcProgram program, size_t* size) { return *size = imageOf(program, true).size(), NVRTC_SUCCESS; }
nvrtcResult nvrtcGetPTX(nvrtcProgram program, char* image) { return give(imageOf(program, true), image); }
}
