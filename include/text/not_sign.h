/* The not operator of REXX, PL/I, COBOL, CLIST and JCL is X'5F' in every code page. People type it
 * as ¬, which 1047 and most national pages have elsewhere. So a typed ¬ must become X'5F', while
 * one that a member had already must stay what it was. This tells the two apart. */
#pragma once

#include "text/codepage.h"

#define XMI_NOT_SIGN "\xC2\xAC"

/* The ¬ of one text, each known by its line and by what stands around it. */
typedef struct XmiNotSigns XmiNotSigns;

XmiNotSigns *xmi_not_signs_new(void);
/* Lines must be added in order. */
void xmi_not_signs_add_line(XmiNotSigns *signs, uint64_t line, XmiSpan text);
void xmi_not_signs_free(XmiNotSigns *signs);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiNotSigns, xmi_not_signs_free)

/* One short word that can be kept beside an extracted file. It is empty if there are none, and
 * "all" if there are too many, which then stands for every ¬ of the edited text. */
char *xmi_not_signs_format(const XmiNotSigns *signs);
/* A word that makes no sense is taken as "all". */
XmiNotSigns *xmi_not_signs_parse(const char *word);

/* Finds those of `edited` that are one of `old`. */
void xmi_not_signs_match(XmiNotSigns *edited, const XmiNotSigns *old);
/* Whether that was so for the one at this byte of this line. */
bool xmi_not_signs_is_old(const XmiNotSigns *edited, uint64_t line, size_t offset);

/* The offset of the first ¬ from `offset` on, or the size. */
size_t xmi_not_sign_find(XmiSpan text, size_t offset);
/* Whether the one at `offset` reads as an operator, whatever the language. */
bool xmi_not_sign_is_operator(XmiSpan text, size_t offset);
