using Conformance.Apps.Programs;
using Conformance.Apps.Serial.Common;
using Conformance.Apps.Serial.Kermit;

namespace Conformance.Apps.Serial;

/// <summary>kermit, with the flags of G-Kermit.</summary>
internal static class KermitProgram
{
    public static Manual Manual { get; } =
        new(
            "kermit [flags] -s file ... | -r | -g name",
            [
                new("-s", "Send the files."),
                new("-r", "Receive files."),
                new("-g name", "Ask a Kermit server for files, and receive them."),
                new("-a name", "Send or store the first file under this name."),
                new("-i", "Leave every byte as it is. This is the default."),
                new("-T", "Treat files as text, unless their sender says otherwise."),
                new("-P", "Keep a received name that is all in capitals, which is otherwise made lower case."),
                new("-w", "Replace a file of the same name. Otherwise the old one is kept as NAME.~1~."),
                new("-K", "Keep what arrives of a failed transfer, as NAME.kermit-part."),
                new("-p parity", "e, o, m or s for a 7-bit line with even, odd, mark or space parity. The default is n, for none."),
                new("-e bytes", $"The longest packet to receive, from 40 to 9000. The default is {KermitSettings.UsualLength}."),
                new("-b seconds", "Wait so long for an answer. The default is 10, and 0 never gives up."),
                new("-q", "Report only failures."),
                new("-v", "Show progress even if standard error is no terminal."),
                new("-S", "Has no effect, because every packet is always acknowledged."),
                new("-X", "Has no effect, because any standard input and output will do."),
                new("-h", "Show this help."),
                .. TransferLine.Flags,
            ]
        );

    public static async Task<int> RunAsync(string name, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        List<string> words = [.. arguments];
        var line = TransferLine.Take(name, words, process);
        var options = new Getopt(words, Manual.Letters);
        if (options.Has('h'))
            return Manual.Print(process);
        if ("srg".Count(options.Has) != 1 || options.Has('s') != options.Operands.Count > 0)
            throw new UsageException($"usage: {Manual.Usage}");
        var settings = SettingsOf(options);
        var log = line.NewLog(options.Has('q'), options.Has('v'));
        if (options.Has('s'))
        {
            using var outbox = new Outbox(process, options.Operands, log) { AddsReturns = settings.IsText, FirstName = options['a'] };
            return await line.RunAsync(new KermitSender(outbox, settings), outbox, log, settings.Patience, cancellation);
        }

        using var inbox = new Inbox(process, log)
        {
            FirstName = options['a'],
            OnCollision = options.Has('w') ? Collision.Overwrite : Collision.Backup,
            PartSuffix = options.Has('K') ? ".kermit-part" : null,
        };
        var receiver = new KermitReceiver(inbox, settings) { Wanted = options['g'] };
        return await line.RunAsync(receiver, inbox, log, settings.Patience, cancellation);
    }

    private static KermitSettings SettingsOf(Getopt options)
    {
        int? seconds = options['b'] is { } text ? TransferLine.Number(text, "-b", 0, 1000) : null;
        var patience = seconds switch
        {
            null => Patience.Usual,
            0 => Patience.Usual with { Tries = int.MaxValue },
            _ => Patience.Usual with { Timeout = TimeSpan.FromSeconds(seconds.Value) },
        };
        return new KermitSettings(patience)
        {
            Parity = options['p'] switch
            {
                null or "n" or "none" => Parity.None,
                "e" or "even" => Parity.Even,
                "o" or "odd" => Parity.Odd,
                "m" or "mark" => Parity.Mark,
                "s" or "space" => Parity.Space,
                var other => throw new UsageException($"-p takes e, o, m, s or n, not \"{other}\""),
            },
            MaxLength = options['e'] is { } length ? TransferLine.Number(length, "-e", 40, 9000) : KermitSettings.UsualLength,
            IsText = options.Has('T') && !options.Has('i'),
            KeepsNames = options.Has('P'),
        };
    }
}
