#include "text/kernels.h"

static size_t find_outside(const XmiByteSet *set, XmiSpan bytes)
{
    size_t i = 0;
    while (i < bytes.size && xmi_byte_set_has(set, bytes.data[i]))
        i++;
    return i;
}

static void translate(const uint8_t table[256], XmiSpan bytes, uint8_t *target)
{
    for (size_t i = 0; i < bytes.size; i++)
        target[i] = table[bytes.data[i]];
}

static XmiSpan trimmed(const XmiTrimming *records, size_t index)
{
    XmiSpan record = xmi_span(records->run.data + index * records->run.length, records->width);
    uint64_t blanks = records->blank * UINT64_C(0x0101010101010101);
    while (record.size >= sizeof blanks &&
           memcmp(record.data + record.size - sizeof blanks, &blanks, sizeof blanks) == 0)
        record.size -= sizeof blanks;
    return xmi_span_trim(record, records->blank);
}

static size_t measure(const XmiTrimming *records)
{
    size_t size = 0;
    for (size_t i = 0; i < records->run.count; i++)
        size += trimmed(records, i).size;
    return size;
}

static size_t pack(const XmiTrimming *records, uint8_t end, uint8_t *target)
{
    size_t size = 0;
    for (size_t i = 0; i < records->run.count; i++) {
        XmiSpan record = trimmed(records, i);
        xmi_span_copy(record, target + size);
        size += record.size;
        target[size++] = end;
    }
    return size;
}

const XmiKernels xmi_kernels_portable = {"portable", find_outside, translate, measure, pack};
