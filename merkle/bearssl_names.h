/*
 * BearSSL's few files are compiled into our archive under our prefix, so that they cannot clash
 * with a copy that the program links. Include this before any BearSSL header.
 */
#ifndef BOOTPKG_MERKLE_BEARSSL_NAMES_H
#define BOOTPKG_MERKLE_BEARSSL_NAMES_H

#define br_hmac_init bootpkg_br_hmac_init
#define br_hmac_key_init bootpkg_br_hmac_key_init
#define br_hmac_out bootpkg_br_hmac_out
#define br_hmac_update bootpkg_br_hmac_update
#define br_range_dec32be bootpkg_br_range_dec32be
#define br_range_enc32be bootpkg_br_range_enc32be
#define br_sha224_IV bootpkg_br_sha224_IV
#define br_sha224_init bootpkg_br_sha224_init
#define br_sha224_out bootpkg_br_sha224_out
#define br_sha224_set_state bootpkg_br_sha224_set_state
#define br_sha224_state bootpkg_br_sha224_state
#define br_sha224_update bootpkg_br_sha224_update
#define br_sha224_vtable bootpkg_br_sha224_vtable
#define br_sha256_IV bootpkg_br_sha256_IV
#define br_sha256_init bootpkg_br_sha256_init
#define br_sha256_out bootpkg_br_sha256_out
#define br_sha256_vtable bootpkg_br_sha256_vtable
#define br_sha2small_round bootpkg_br_sha2small_round

#endif
