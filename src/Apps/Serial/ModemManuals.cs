using Conformance.Apps.Programs;

namespace Conformance.Apps.Serial;

/// <summary>The flags of sx, sb and sz, and of rx, rb and rz. They are lrzsz's, and each program takes all those of its side.</summary>
internal static class ModemManuals
{
    private static readonly ManualEntry[] Shared =
    [
        new("-a, --ascii", "Treat the file as text, whose lines end in CR LF on the way and in LF here."),
        new("-b, --binary", "Leave every byte as it is. This is the default."),
        new("-e, --escape", "ZMODEM: escape all control characters, for a line that acts on some."),
        new("-r, --resume", "ZMODEM: go on from the part of the file that the receiver has."),
        new("-y, --overwrite", "Replace a file of the same name."),
        new("-p, --protect", "Skip a file if its name is taken."),
        new("-E, --rename", "Store a file as NAME.0, NAME.1 and so on if its name is taken."),
        new("-+, --append", "Add to a file of the same name."),
        new("-t, --timeout TENTHS", "Wait this many tenths of a second for an answer. The default is 100."),
        new("-O, --disable-timeouts", "Never give up."),
        new("-q, --quiet", "Report only failures."),
        new("-v, --verbose", "Show progress even if standard error is no terminal."),
        new("-R, --restricted", "Has no effect, because a received name never leaves the directory."),
        new("-X, --xmodem", "Use XMODEM, whatever the program is called."),
        new("--ymodem", "Use YMODEM."),
        new("-Z, --zmodem", "Use ZMODEM."),
        new("-h", "Show this help."),
        .. TransferLine.Flags,
    ];

    public static Manual OfSender(string name) =>
        new(
            $"{name} [flags] {(name == "sx" ? "file" : "file ...")}",
            [
                new("-k, --1k", "XMODEM and YMODEM: send blocks of 1024 bytes, and not of 128."),
                new("-f, --full-path", "Send each name as it was typed, with its directories."),
                new("-u, --unlink", "Delete each file once the receiver has confirmed it."),
                new("-n, --newer", "ZMODEM: replace a file only with a newer one."),
                new("-N, --newer-or-longer", "ZMODEM: replace a file only with a newer or a longer one."),
                new("-Y, --overwrite-or-skip", "ZMODEM: send only files that the receiver has, and replace those."),
                new("-o, --16-bit-crc", "ZMODEM: use the 16-bit CRC, and not the 32-bit one."),
                new("-L, --packetlen BYTES", "ZMODEM: the longest subpacket. The default is 1024."),
                new("-4, --try-4k", "ZMODEM: the same as -L 4096."),
                new("-8, --try-8k", "ZMODEM: the same as -L 8192."),
                new("-l, --framelen BYTES", "ZMODEM: stop for an answer after so many bytes."),
                new("-w, --windowsize BYTES", "ZMODEM: how far to run ahead of the receiver. The default is 32 subpackets."),
                .. Shared,
            ]
        );

    public static Manual OfReceiver(string name) =>
        new(
            name == "rx" ? "rx [flags] file" : $"{name} [flags]",
            [
                new("-c, --with-crc", "XMODEM: ask for a 16-bit CRC, and not for a checksum."),
                new("-u, --keep-uppercase", "Has no effect, because names always keep their case."),
                .. Shared,
            ]
        );
}
