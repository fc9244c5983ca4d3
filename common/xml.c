#include "common/xml.h"

#include <limits.h>
#include <stdbool.h>
#include <string.h>

#include <libxml/SAX2.h>
#include <libxml/parser.h>

#include "common/fail.h"

static void refuse(xmlParserCtxt *parser, const char *reason)
{
    parser->_private = (void *)reason;
    xmlStopParser(parser);
}

static void on_doctype(void *parser, const xmlChar *name, const xmlChar *external_id,
                       const xmlChar *system_id)
{
    (void)name, (void)external_id, (void)system_id;
    refuse(parser, "it has a document type declaration, which could load other files");
}

static void on_element_end(void *context, const xmlChar *name, const xmlChar *prefix,
                           const xmlChar *uri)
{
    xmlParserCtxt *parser = context;
    /* libxml2 stops by itself at a depth of 256, so checking on the way out is soon enough. */
    if (parser->nodeNr > CF_XML_MAX_DEPTH)
        refuse(parser, "it is nested beyond the limit of 64 levels");
    else
        xmlSAX2EndElementNs(parser, name, prefix, uri);
}

static void ignore_error(void *context, const char *format, ...)
{
    (void)context, (void)format;
}

cf_status cf_xml_parse(const char *bytes, size_t size, xmlDoc **document, cf_error *error)
{
    if (size > INT_MAX)
        return cf_fail(error, CF_BAD_FILE, "the XML is larger than the limit of 2 GB");
    xmlParserCtxt *parser = xmlNewParserCtxt();
    if (!parser)
        return cf_no_memory(error);
    parser->sax->internalSubset = on_doctype;
    parser->sax->endElementNs = on_element_end;
    /* Encoding errors bypass the parser's options and would be printed. */
    xmlGenericErrorFunc printer = xmlGenericError;
    void *printer_context = xmlGenericErrorContext;
    xmlSetGenericErrorFunc(NULL, ignore_error);
    *document = xmlCtxtReadMemory(parser, bytes, (int)size, NULL, NULL,
                                  XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING |
                                      XML_PARSE_NOCDATA);
    xmlSetGenericErrorFunc(printer_context, printer);
    cf_status status = CF_OK;
    if (parser->_private || !*document) {
        const char *reason = parser->_private ? parser->_private : parser->lastError.message;
        reason = reason ? reason : "it is empty";
        status = cf_fail(error, CF_BAD_FILE, "the XML cannot be read: %.*s",
                         (int)strcspn(reason, "\n"), reason);
        xmlFreeDoc(*document);
        *document = NULL;
    }
    xmlFreeParserCtxt(parser);
    return status;
}

static xmlNode *first_named(xmlNode *node, const char *name)
{
    while (node && (node->type != XML_ELEMENT_NODE || strcmp((const char *)node->name, name) != 0))
        node = node->next;
    return node;
}

xmlNode *cf_xml_child(const xmlNode *node, const char *name)
{
    return node ? first_named(node->children, name) : NULL;
}

xmlNode *cf_xml_next(const xmlNode *node, const char *name)
{
    return node ? first_named(node->next, name) : NULL;
}

static const char *first_text(const xmlNode *node)
{
    while (node && node->type != XML_TEXT_NODE)
        node = node->next;
    return node ? (const char *)node->content : "";
}

const char *cf_xml_attribute(const xmlNode *node, const char *name)
{
    for (const xmlAttr *attribute = node ? node->properties : NULL; attribute;
         attribute = attribute->next)
        if (strcmp((const char *)attribute->name, name) == 0)
            return first_text(attribute->children);
    return NULL;
}

const char *cf_xml_text(const xmlNode *node)
{
    return node ? first_text(node->children) : NULL;
}
