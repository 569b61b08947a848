/* A verifier walks its scope twice: to make a plan, and then to report. */
#include "resolver/package/scope.h"
#include "resolver/store/plan.h"

/* Its plan follows it in the workspace. */
struct bootpkg_verifier {
    struct bootpkg_store *store;
    struct bootpkg_scope scope;
    struct bootpkg_plan *plan;
};

/* With no memory to note blobs in, this counts one again whenever it is met. */
static size_t room_for_scope(struct bootpkg_store *store, struct bootpkg_scope scope)
{
    size_t room = 0;
    for (uint32_t slot; scope_has_more(&scope);)
        if (bootpkg_scope_take(&scope, &slot, NULL) == BOOTPKG_OK)
            room += bootpkg_plan_room_for(store, slot);
    return room;
}

/* A scope that seems to need a great deal may be naming the same blobs over and over. */
static size_t most_room(struct bootpkg_store *store, const struct bootpkg_node *scope)
{
    enum {
        A_GREAT_DEAL = 256 << 10
    };
    size_t room = scope ? room_for_scope(store, bootpkg_node_scope(node_of(scope))) : SIZE_MAX;
    return room < A_GREAT_DEAL ? room : min_size(room, bootpkg_plan_room_for_all(store));
}

static bool is_foreign(const struct bootpkg_resolver *resolver, const struct bootpkg_node *scope)
{
    return scope && node_of(scope)->resolver != resolver;
}

size_t bootpkg_verifier_workspace_size(const struct bootpkg_resolver *resolver,
                                       const struct bootpkg_node *scope)
{
    size_t room = is_foreign(resolver, scope) ? 0 : most_room(resolver->store, scope);
    return sizeof(struct bootpkg_verifier) + bootpkg_plan_size(resolver->store) + room;
}

/* A blob that is needed comes before a lack of room. Other faults are reported when finishing. */
static enum bootpkg_status fill_plan(struct bootpkg_verifier *verifier, struct bootpkg_error *error)
{
    bool has_room = verifier->plan;
    for (struct bootpkg_scope scope = verifier->scope; scope_has_more(&scope);) {
        uint32_t slot;
        struct bootpkg_error cause;
        enum bootpkg_status status = bootpkg_scope_take(&scope, &slot, &cause);
        if (status == BOOTPKG_BLOB_NEEDED) {
            if (error)
                *error = cause;
            return status;
        }
        if (status == BOOTPKG_OK && has_room)
            has_room = bootpkg_plan_add(verifier->plan, slot);
    }
    return has_room ? BOOTPKG_OK : FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small");
}

enum bootpkg_status bootpkg_verifier_open(const struct bootpkg_resolver *resolver,
                                          const struct bootpkg_node *scope, void *workspace,
                                          size_t workspace_size, struct bootpkg_verifier **verifier,
                                          struct bootpkg_error *error)
{
    struct bootpkg_verifier *opened = workspace;
    *verifier = NULL;
    if (is_foreign(resolver, scope))
        return FAIL(error, BOOTPKG_INVALID_OPTIONS, "the scope is not a node of this resolver");
    if (!workspace || (uintptr_t)workspace % 8 || workspace_size < sizeof *opened)
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small, or not aligned to 8");
    *opened = (struct bootpkg_verifier){
        .store = resolver->store,
        .scope = scope ? bootpkg_node_scope(node_of(scope)) : bootpkg_whole_scope(resolver),
        .plan = bootpkg_plan_open(resolver->store, opened + 1, workspace_size - sizeof *opened),
    };
    TRY(fill_plan(opened, error));
    *verifier = opened;
    return BOOTPKG_OK;
}

void bootpkg_verifier_watch(struct bootpkg_verifier *verifier, bootpkg_watcher *watcher,
                            void *context)
{
    bootpkg_plan_watch(verifier->plan, watcher, context);
}

uint64_t bootpkg_verifier_step(struct bootpkg_verifier *verifier, uint64_t budget)
{
    return bootpkg_plan_step(verifier->plan, budget);
}

enum bootpkg_status bootpkg_verifier_finish(struct bootpkg_verifier *verifier,
                                            struct bootpkg_error *error)
{
    bootpkg_plan_step(verifier->plan, UINT64_MAX);
    for (struct bootpkg_scope scope = verifier->scope; scope_has_more(&scope);) {
        uint32_t slot;
        TRY(bootpkg_scope_take(&scope, &slot, error));
        TRY(bootpkg_store_check(verifier->store, slot, error));
    }
    return BOOTPKG_OK;
}
