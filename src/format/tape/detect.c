#include "format/detect.h"
#include "format/tape/aws.h"

const XmiFormat xmi_format_tape = {
    .name = "tape",
    .title = "a tape image",
    .suffix = ".aws",
    .matches = xmi_aws_match,
};
