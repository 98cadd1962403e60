#include "driver/kernel_name.hpp"

#include "support/c_words.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// Each also has forms that end in `f` and `l`, and most have a complex one that starts with `c`.
constexpr std::string_view mathFunctions =
    " abs acos acosh asin asinh atan atan2 atanh carg cbrt ceil cimag conj copysign cos cosh cproj creal drem erf erfc"
    " exp exp10 exp2 expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb isinf isnan j0 j1 jn ldexp"
    " lgamma llrint llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nexttoward pow"
    " remainder remquo rint round scalb scalbln scalbn significand sin sincos sinh sqrt tan tanh tgamma trunc y0 y1 "
    "yn ";

constexpr std::string_view libraryNames =
    " BIG_ENDIAN BYTE_ORDER EOF FILE HUGE_VAL I INFINITY LITTLE_ENDIAN NAN NULL a64l abort access aligned_alloc alloca"
    " assert at_quick_exit atexit atof atoi atol atoll basename bcmp bcopy brk bsearch bzero calloc clearenv clock "
    "close"
    " complex div drand48 ecvt erand48 errno exit explicit_bzero fclose fcvt fd_mask fd_set feof ferror fflush ffs ffsl"
    " ffsll fgetc fgets fopen fork fpclassify fprintf fputc fputs fread free fscanf fseek ftell fwrite gcvt getc"
    " getchar getenv getline getloadavg getpid getsubopt imaginary index initstate isalnum isalpha isdigit isfinite"
    " isgreater isgreaterequal isless islessequal islessgreater islower isnormal isspace isunordered isupper jrand48"
    " l64a labs lcong48 ldiv linux llabs lldiv longjmp lrand48 madvise malloc math_errhandling mblen mbstowcs mbtowc"
    " memalign memccpy memchr memcmp memcpy memmove memset mincore mkdtemp mkstemp mktemp mlock mlockall mmap mprotect"
    " mrand48 mremap msync munlock munlockall munmap nrand48 offsetof on_exit open perror pipe printf pselect putc"
    " putchar putenv puts qsort quick_exit raise rand rand_r random read realloc reallocarray realpath remove rename"
    " rewind rindex rpmatch sbrk scanf seed48 select setenv setjmp setstate shm_open shm_unlink signal signbit signgam"
    " sleep snprintf sprintf srand srand48 srandom sscanf stderr stdin stdout stpcpy stpncpy strcasecmp strcat strchr"
    " strcmp strcoll strcpy strcspn strdup strerror strlen strncasecmp strncat strncmp strncpy strndup strnlen strpbrk"
    " strrchr strsep strsignal strspn strstr strtod strtof strtok strtol strtold strtoll strtoul strtoull strxfrm"
    " syscall sysconf system time tolower toupper u_char u_int u_long u_short uint ulong unix unsetenv ushort valloc"
    " wcstombs wctomb write ";

/// Compared in lower case, so that they cover macros too.
constexpr std::array<std::string_view, 5> reservedPrefixes{"_", "cinch_", "omp_", "posix_", "pthread_"};
constexpr std::array<std::string_view, 8> macroPrefixes{"EXIT_", "FP_", "M_", "MADV_", "MAP_", "PROT_", "DBL_", "FLT_"};
constexpr std::array<std::string_view, 4> reservedSuffixes{"_t", "_MAX", "_MIN", "_C"};

bool isMathFunction(std::string_view name) {
  const auto real = [](std::string_view rest) {
    return isListed(mathFunctions, rest) ||
           ((rest.ends_with('f') || rest.ends_with('l')) && isListed(mathFunctions, rest.substr(0, rest.size() - 1)));
  };
  return real(name) || (name.starts_with('c') && real(name.substr(1)));
}

bool hasReservedPrefix(std::string_view name) {
  // The kernels add `_assemble`, which must not complete a prefix either.
  const std::string lower = lowerCase(name) + "_";
  return std::any_of(reservedPrefixes.begin(), reservedPrefixes.end(), [&](auto p) { return lower.starts_with(p); }) ||
         std::any_of(macroPrefixes.begin(), macroPrefixes.end(), [&](auto p) { return name.starts_with(p); });
}

/// Why the name cannot be used; empty if it can.
std::string_view objectionTo(std::string_view name) {
  if (!isIdentifier(name)) return "is not a C identifier";
  if (isKeyword(name)) return "has a meaning of its own in C or C++";
  if (hasReservedPrefix(name)) return "starts in a way that is reserved for C, its libraries or cinch";
  if (isListed(libraryNames, name) || isMathFunction(name) ||
      std::any_of(reservedSuffixes.begin(), reservedSuffixes.end(), [&](auto end) { return name.ends_with(end); }))
    return "is reserved for the C library";
  return {};
}

} // namespace

void checkKernelName(const Word &name) {
  if (const std::string_view objection = objectionTo(name.text); !objection.empty())
    throw UserError(name.span, "the kernel's name " + quote(name.text) + " " + std::string(objection),
                    "choose another name, such as " + quote(kernelNameFrom(name.text)));
}

std::string kernelNameFrom(std::string_view text) {
  std::string name;
  for (const char c : text) {
    if (isNameCharacter(c))
      name += c;
    else if (!name.empty() && !name.ends_with('_'))
      name += '_';
  }
  if (name.empty()) return "kernel";
  if (isDigit(name.front()) || hasReservedPrefix(name)) name.insert(0, name.starts_with('_') ? "kernel" : "kernel_");
  return objectionTo(name).empty() ? name : name + "_kernel";
}

} // namespace cinch
