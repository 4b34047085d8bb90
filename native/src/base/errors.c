#include "voicecmd.h"

const char *vc_error_text(vc_error error) {
    switch (error) {
    case VC_OK: return "no error";
    case VC_ERROR_ARGUMENT: return "an argument is null, misaligned or out of range";
    case VC_ERROR_MEMORY: return "there is less memory than vc_memory_size asked for";
    case VC_ERROR_MODEL: return "this is not a voicecmd model, or it is damaged";
    case VC_ERROR_MODEL_VERSION: return "the model needs a later release of voicecmd";
    case VC_ERROR_GRAPH: return "this is not a compiled grammar, or it is damaged";
    case VC_ERROR_GRAPH_VERSION: return "the compiled grammar needs a later release of voicecmd";
    case VC_ERROR_MISMATCH: return "the grammar or the profile was compiled for another model";
    case VC_ERROR_PLATFORM: return "this machine is not little-endian two's complement";
    case VC_ERROR_PROFILE: return "this is not a compiled profile, or it is damaged";
    case VC_ERROR_PROFILE_VERSION: return "the compiled profile needs a later release of voicecmd";
    }
    return "unknown error";
}
