# The whole of a lab guest: a boot sector that is busy for some tenths of the time. A digit key says how many.
        .code16
        .globl  _start
        .set    TICKS, 0x46c            # The BIOS counts timer ticks here, 18 in a second.

_start: xor     %ax, %ax
        mov     %ax, %ds
        xor     %bl, %bl                # The ticks in every ten that are spent spinning.
        sti

period: xor     %bh, %bh                # The tick of this period, from 0 to 9.
        mov     $0x01, %ah              # Has a key been pressed?
        int     $0x16
        jz      tick
        mov     $0x00, %ah
        int     $0x16
        sub     $'0', %al
        mov     %al, %bl

tick:   mov     TICKS, %cx
await:  cmp     %bl, %bh
        jb      spin
        hlt
spin:   cmp     TICKS, %cx
        je      await
        inc     %bh
        cmp     $10, %bh
        jb      tick
        jmp     period

        .org    510
        .byte   0x55, 0xaa
