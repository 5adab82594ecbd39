/* Passes one list between two libraries that were built apart, with no cast or conversion. */

#include <stdio.h>

#include "libFolder.h"
#include "libMaker.h"

int main(void) {
    Maker_Longs list = Maker_Longs_Cons(10, Maker_count_down(3));

    /* A function takes over its argument, so retain what is still needed. */
    printf("sum %d\n", (int)Folder_sum(Maker_Longs_retain(list)));

    Folder_Even doubled = Folder_double(list);
    Maker_first_result first = Maker_first(Folder_Even_retain(doubled));
    if (Maker_first_result_is_Ok(first)) {
        printf("first %d\n", (int)Maker_first_result_get_Ok_0(first));
    }

    Folder_Str text = Folder_show(doubled);
    printf("%.*s\n", (int)Folder_Str_length(text), Folder_Str_items(text));
    Folder_Str_release(text);
    return 0;
}
