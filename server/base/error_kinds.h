/* The kinds of error that belong to the server. http/reply.c gives each its status. */
#pragma once

#define ERROR_DUPLICATE "duplicate"
#define ERROR_FORBIDDEN "forbidden"
#define ERROR_METHOD_NOT_ALLOWED "method_not_allowed"
#define ERROR_NEWER_DATABASE "newer_database"
#define ERROR_NOT_FOUND "not_found"
#define ERROR_NOT_IMPLEMENTED "not_implemented"
#define ERROR_RANGE "range_not_satisfiable"
#define ERROR_RATE_LIMITED "rate_limited"
#define ERROR_STALE_VERSION "stale_version"
#define ERROR_STORAGE "storage"
#define ERROR_UNAUTHORIZED "unauthorized"
