/* A context is HMAC-SHA-256 of a package's hash, and then that hash. Nothing is stored for it. */
#include "merkle/bearssl_names.h"
#include "resolver/package/package.h"

#include <bearssl_hmac.h>

enum {
    TAG_SIZE = 32
};

OWN_FRAME static bool make_tag(const struct bootpkg_resolver *resolver,
                               const struct bootpkg_hash *hash, uint8_t tag[TAG_SIZE])
{
    struct bootpkg_span secret =
        span_of(resolver->options.context_key, sizeof resolver->options.context_key);
    if (bootpkg_span_is_zero(secret))
        return false;
    br_hmac_key_context key;
    br_hmac_context hmac;
    br_hmac_key_init(&key, &br_sha256_vtable, secret.data, secret.size);
    br_hmac_init(&hmac, &key, 0);
    br_hmac_update(&hmac, hash->bytes, sizeof hash->bytes);
    br_hmac_out(&hmac, tag);
    return true;
}

bool bootpkg_context_write(const struct bootpkg_package *package,
                           uint8_t context[BOOTPKG_CONTEXT_SIZE])
{
    memset(context, 0, BOOTPKG_CONTEXT_SIZE);
    if (!package->is_packaged ||
        !make_tag(node_of(&package->root)->resolver, &package->hash, context))
        return false;
    memcpy(context + TAG_SIZE, package->hash.bytes, sizeof package->hash.bytes);
    return true;
}

enum bootpkg_status bootpkg_context_open(const struct bootpkg_resolver *resolver,
                                         struct bootpkg_span context,
                                         struct bootpkg_package *package,
                                         struct bootpkg_error *error)
{
    struct bootpkg_hash hash;
    uint8_t tag[TAG_SIZE];
    *package = (struct bootpkg_package){0};
    if (context.size != BOOTPKG_CONTEXT_SIZE)
        return FAIL(error, BOOTPKG_INVALID_CONTEXT, "the context has %zu bytes, not 64",
                    context.size);
    memcpy(hash.bytes, span_after(context, TAG_SIZE).data, sizeof hash.bytes);
    if (!make_tag(resolver, &hash, tag))
        return FAIL(error, BOOTPKG_INVALID_CONTEXT, "this resolver has no key for contexts");

    uint8_t difference = 0; /* takes the same time wherever the tags differ */
    for (size_t i = 0; i < TAG_SIZE; i++)
        difference |= tag[i] ^ context.data[i];
    if (difference)
        return FAIL(error, BOOTPKG_INVALID_CONTEXT, "the context was not made by this resolver");
    return bootpkg_load_meta_far(resolver, &hash, package, error);
}
