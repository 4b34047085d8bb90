#include "upgrade.h"

#include "container.h"
#include "fixed.h"
#include "reader.h"
#include "tuning.h"

enum {
    FEATURES_3 = VC_CONFIDENCE_NUMBER_LEAD, /* of version 3 */
    SYLLABLE_INPUTS_3 = VC_SYLLABLE_REPLACED,
    LEAD_LIMIT_Q8 =
        VC_THOUSANDTHS(750, 8), /* the weight that stands for the limit which the lead set on a confidence */
    MAX_LEAD_POWER = 4          /* to which a number's lead was raised for that */
};

vc_methods vc_methods_of_version_1(vc_warp warp) {
    return (vc_methods){warp, {VC_MIXED_MDSF, VC_TRACK_GREEDY, VC_FFT_SIZE / 2, 2458}, 0, 0};
}

vc_verifier_inputs vc_inputs_of_verifier(int known) {
    if (known > VC_CONFIDENCE_SHARPNESS) return (vc_verifier_inputs){VC_SYLLABLE_INPUTS, VC_CONFIDENCE_FEATURES};
    return known > FEATURES_3 ? (vc_verifier_inputs){VC_SYLLABLE_SHARPNESS, VC_CONFIDENCE_SHARPNESS}
                              : (vc_verifier_inputs){SYLLABLE_INPUTS_3, FEATURES_3};
}

int vc_upgrade_confidence(vc_model *model, const void *data, int known) {
    static const int16_t usual_q8[VC_CONFIDENCE_FEATURES] = {
        [VC_CONFIDENCE_EARLIER] = VC_THOUSANDTHS(-400, 8),
        [VC_CONFIDENCE_BORROWED] = VC_THOUSANDTHS(-400, 8),
        [VC_CONFIDENCE_ANYWHERE] = VC_THOUSANDTHS(500, 8),
    };
    int16_t *weights_q8 = model->confidence.weights_q8;
    for (int n = known; n < VC_CONFIDENCE_FEATURES; n++) weights_q8[n] = usual_q8[n];
    if (known > FEATURES_3) return 1;
    uint32_t count;
    const int32_t *numbers = vc_container_section(data, "NUMB", sizeof *numbers, &count);
    int32_t power = count ? numbers[0] : 1;
    if (!vc_within(power, 1, MAX_LEAD_POWER)) return 0;
    weights_q8[VC_CONFIDENCE_LEAD] = vc_saturate16(weights_q8[VC_CONFIDENCE_LEAD] + LEAD_LIMIT_Q8);
    weights_q8[VC_CONFIDENCE_NUMBER_LEAD] = (int16_t)((power - 1) * LEAD_LIMIT_Q8);
    model->length_bonus_q8[1] = count > 1 ? numbers[1] : 0;
    return 1;
}
