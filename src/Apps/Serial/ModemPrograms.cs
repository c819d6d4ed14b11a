using Conformance.Apps.Programs;
using Conformance.Apps.Serial.Common;
using Conformance.Apps.Serial.Xmodem;
using Conformance.Apps.Serial.Zmodem;

namespace Conformance.Apps.Serial;

/// <summary>sx, sb, sz, rx, rb and rz. The first letter says whether to send or to receive, and the second names the protocol.</summary>
internal sealed class ModemPrograms
{
    /// <summary>Ends the name of what is kept of a failed ZMODEM transfer, for -r to go on from.</summary>
    public const string PartSuffix = ".zmodem-part";

    private const int UsualSubpacket = 1024;

    // The least that lrzsz takes for a length.
    private const int LeastLength = 24;

    private readonly Process _process;
    private readonly Manual _manual;
    private readonly TransferLine _line;
    private readonly Getopt _options;
    private readonly Protocol _protocol;
    private readonly TransferLog _log;
    private readonly Patience _patience;

    private ModemPrograms(string name, IReadOnlyList<string> arguments, Process process)
    {
        _process = process;
        _manual = ManualOf(name);
        List<string> words = [.. arguments];
        _line = TransferLine.Take(name, words, process);
        var wantsYmodem = LongOption.TakeSwitch(words, "--ymodem");
        _options = new Getopt(_manual.WithShortFlags(words), _manual.Letters);
        _protocol = name[1] switch
        {
            _ when wantsYmodem => Protocol.Ymodem,
            _ when _options.Has('X') => Protocol.Xmodem,
            _ when _options.Has('Z') => Protocol.Zmodem,
            'x' => Protocol.Xmodem,
            'b' => Protocol.Ymodem,
            _ => Protocol.Zmodem,
        };
        _log = _line.NewLog(_options.Has('q'), _options.Has('v'));
        _patience = new Patience(
            Number('t', 1, 10_000) is { } tenths ? TimeSpan.FromSeconds(tenths / 10.0) : Patience.Usual.Timeout,
            _options.Has('O') ? int.MaxValue : Patience.Usual.Tries
        );
    }

    private enum Protocol
    {
        Xmodem,
        Ymodem,
        Zmodem,
    }

    public static Manual ManualOf(string name) => name[0] == 's' ? ModemManuals.OfSender(name) : ModemManuals.OfReceiver(name);

    public static Task<int> RunAsync(string name, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        var program = new ModemPrograms(name, arguments, process);
        if (program._options.Has('h'))
            return Task.FromResult(program._manual.Print(process));
        return name[0] == 's' ? program.SendAsync(cancellation) : program.ReceiveAsync(cancellation);
    }

    private async Task<int> SendAsync(CancellationToken cancellation)
    {
        if (_options.Operands.Count == 0)
            throw new UsageException($"usage: {_manual.Usage}");
        if (_protocol == Protocol.Xmodem && _options.Operands.Count > 1)
            throw new UsageException("XMODEM sends one file; sb and sz send several");
        using var outbox = new Outbox(_process, _options.Operands, _log)
        {
            // In ZMODEM the receiver converts the text.
            AddsReturns = _options.Has('a') && _protocol != Protocol.Zmodem,
            KeepsPaths = _options.Has('f'),
            DeletesSent = _options.Has('u'),
        };
        TransferMachine machine =
            _protocol == Protocol.Zmodem
                ? NewZmodemSender(outbox)
                : new XmodemSender(outbox, _patience) { IsBatch = _protocol == Protocol.Ymodem, UsesLongBlocks = _options.Has('k') };
        return await _line.RunAsync(machine, outbox, _log, _patience, cancellation);
    }

    private ZmodemSender NewZmodemSender(Outbox outbox)
    {
        var request = new FileRequest
        {
            IsText = _options.Has('a'),
            Resumes = _options.Has('r'),
            OnCollision = ChosenCollision(),
            IsOnlyIfThere = _options.Has('Y'),
        };
        var subpacket = Number('L', LeastLength, FrameReader.MaxSubpacket) ?? UsualSubpacket;
        if (_options.Has('4') || _options.Has('8'))
            subpacket = _options.Has('8') ? 8192 : 4096;
        var window = new SendWindow(subpacket, Number('w', LeastLength, int.MaxValue));
        return new ZmodemSender(outbox, _patience, request, window)
        {
            EscapesAllControls = _options.Has('e'),
            AvoidsCrc32 = _options.Has('o'),
            FrameLength = Number('l', LeastLength, int.MaxValue),
        };
    }

    private async Task<int> ReceiveAsync(CancellationToken cancellation)
    {
        var isXmodem = _protocol == Protocol.Xmodem;
        if (_options.Operands.Count != (isXmodem ? 1 : 0))
            throw new UsageException(isXmodem ? "XMODEM sends no name, so give one: rx [flags] file" : "the sender names the files");
        using var inbox = new Inbox(_process, _log)
        {
            FirstName = _options.Operands.FirstOrDefault(),
            // Whoever types a name means that file.
            OnCollision = ChosenCollision() ?? (isXmodem ? Collision.Overwrite : null),
            PartSuffix = _protocol == Protocol.Zmodem ? PartSuffix : null,
        };
        TransferMachine machine =
            _protocol == Protocol.Zmodem
                ? new ZmodemReceiver(inbox, _patience)
                {
                    IsText = _options.Has('a') || _options.Has('b') ? _options.Has('a') : null,
                    Resumes = _options.Has('r'),
                    NeedsControlsEscaped = _options.Has('e'),
                }
                : new XmodemReceiver(inbox, _patience)
                {
                    IsBatch = !isXmodem,
                    WantsCrc = !isXmodem || _options.Has('c'),
                    IsText = _options.Has('a'),
                };
        return await _line.RunAsync(machine, inbox, _log, _patience, cancellation);
    }

    /// <summary>The last such flag counts.</summary>
    private Collision? ChosenCollision() =>
        _options
            .Flags.Select(flag =>
                flag.Letter switch
                {
                    'y' or 'Y' => Collision.Overwrite,
                    'p' => Collision.Protect,
                    'E' => Collision.Rename,
                    '+' => Collision.Append,
                    'n' => Collision.OverwriteIfNewer,
                    'N' => Collision.OverwriteIfNewerOrLonger,
                    _ => (Collision?)null,
                }
            )
            .LastOrDefault(collision => collision is not null);

    private int? Number(char flag, int least, int most) =>
        _options[flag] is { } text ? TransferLine.Number(text, $"-{flag}", least, most) : null;
}
