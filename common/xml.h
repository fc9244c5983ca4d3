/* Parsing XML that nobody vouches for. */
#ifndef CF_COMMON_XML_H
#define CF_COMMON_XML_H

#include <libxml/tree.h>

#include "capflow/status.h"

enum {
    CF_XML_MAX_DEPTH = 64
};

/* Loads nothing from outside, and refuses a document type declaration (hence every entity) and
 * nesting beyond CF_XML_MAX_DEPTH. The caller frees the document with xmlFreeDoc. */
cf_status cf_xml_parse(const char *bytes, size_t size, xmlDoc **document, cf_error *error);

/* The first child element, or the next sibling element, with this local name. NULL if there is
 * none or `node` is NULL. */
xmlNode *cf_xml_child(const xmlNode *node, const char *name);
xmlNode *cf_xml_next(const xmlNode *node, const char *name);

/* Borrowed from the document; NULL if absent or `node` is NULL. */
const char *cf_xml_attribute(const xmlNode *node, const char *name);
const char *cf_xml_text(const xmlNode *node);

#endif
