using System.Text;

namespace Conformance.Apps.Telnet;

/// <summary>One end of Telnet (RFC 854 and 855), without I/O: bytes go in, and data and bytes to send come out.</summary>
/// <param name="ours">The options that this end will do.</param>
/// <param name="theirs">The options that it lets the other do.</param>
internal sealed class TelnetProtocol(byte[] ours, byte[] theirs)
{
    public const byte Binary = 0,
        Echo = 1,
        SuppressGoAhead = 3,
        TerminalType = 24;

    private const byte End = 240,
        InterruptProcess = 244,
        AreYouThere = 246,
        EraseCharacter = 247,
        EraseLine = 248,
        Begin = 250,
        Will = 251,
        Wont = 252,
        Do = 253,
        Dont = 254,
        Iac = 255,
        Is = 0,
        Send = 1,
        CR = 13,
        LF = 10;

    // RFC 1091 allows a terminal's name 40 characters, and nothing else is subnegotiated here.
    private const int MaxSubnegotiation = 42;

    private readonly Option[] _ours = new Option[256],
        _theirs = new Option[256];
    private readonly List<byte> _outgoing = [],
        _subnegotiation = [];
    private State _state;
    private byte _verb;
    private bool _afterReturn;

    private enum Option
    {
        Off,
        Asked,
        On,
    }

    private enum State
    {
        Data,
        Command,
        Option,
        Subnegotiation,
        SubnegotiationCommand,
    }

    /// <summary>What the other end has said that its terminal is.</summary>
    public string? PeerTerminal { get; private set; }

    /// <summary>The bytes that wait to be sent.</summary>
    public int Outgoing => _outgoing.Count;

    public bool PeerEchoes => _theirs[Echo] == Option.On;

    private string? OwnTerminal { get; init; }

    private bool IsServer => OwnTerminal is null;

    /// <summary>It starts no negotiation.</summary>
    public static TelnetProtocol ForClient(string terminal) =>
        new([Binary, SuppressGoAhead, TerminalType], [Binary, Echo, SuppressGoAhead]) { OwnTerminal = terminal };

    /// <summary>It opens as the ELKS server does, and asks for the terminal's type too.</summary>
    public static TelnetProtocol ForServer()
    {
        var server = new TelnetProtocol([Binary, Echo, SuppressGoAhead], [Binary, SuppressGoAhead, TerminalType]);
        foreach (
            var (verb, option) in (ReadOnlySpan<(byte, byte)>)
                [(Will, SuppressGoAhead), (Do, SuppressGoAhead), (Will, Binary), (Do, Binary), (Will, Echo), (Do, TerminalType)]
        )
        {
            (verb == Will ? server._ours : server._theirs)[option] = Option.Asked;
            server._outgoing.AddRange([Iac, verb, option]);
        }
        return server;
    }

    public byte[] TakeOutgoing()
    {
        byte[] bytes = [.. _outgoing];
        _outgoing.Clear();
        return bytes;
    }

    /// <summary>Queues data. Outside binary mode a CR is followed by LF or NUL.</summary>
    public void Write(ReadOnlySpan<byte> data)
    {
        for (var i = 0; i < data.Length; i++)
        {
            _outgoing.Add(data[i]);
            if (data[i] == Iac)
                _outgoing.Add(Iac);
            else if (data[i] == CR && _ours[Binary] != Option.On && data[i..] is not [CR, LF, ..])
                _outgoing.Add(0);
        }
    }

    /// <summary>Returns the data among the bytes, in pieces of any size.</summary>
    public byte[] Receive(ReadOnlySpan<byte> bytes)
    {
        var data = new List<byte>(bytes.Length);
        foreach (var value in bytes)
        {
            _state = (_state, value) switch
            {
                (State.Data, Iac) => State.Command,
                (State.Data, _) or (State.Command, Iac) => Add(data, value),
                (State.Option, _) => Negotiate(value),
                (State.Subnegotiation, Iac) => State.SubnegotiationCommand,
                (State.Subnegotiation, _) or (State.SubnegotiationCommand, Iac) => Collect(value),
                (State.SubnegotiationCommand, End) => Subnegotiate(),
                // Any other command ends a subnegotiation that was never closed.
                _ => Obey(data, value),
            };
        }
        return [.. data];
    }

    private State Add(List<byte> data, byte value)
    {
        // Clients send Enter as CR, CR LF or CR NUL, whatever was agreed, so a server takes them all for CR.
        var isPadding = _afterReturn && (IsServer ? value is 0 or LF : value == 0 && _theirs[Binary] != Option.On);
        if (!isPadding)
            data.Add(value);
        _afterReturn = value == CR;
        return State.Data;
    }

    private State Obey(List<byte> data, byte command)
    {
        _verb = command;
        _subnegotiation.Clear();
        if (IsServer && command == AreYouThere)
            Write("\r\n[Yes]\r\n"u8);
        // The keys that do the same at a terminal.
        if (IsServer && command is InterruptProcess or EraseCharacter or EraseLine)
        {
            Add(
                data,
                (byte)(
                    command == InterruptProcess ? 0x03
                    : command == EraseCharacter ? 0x7F
                    : 0x15
                )
            );
        }

        return command >= Will ? State.Option
            : command == Begin ? State.Subnegotiation
            : State.Data;
    }

    /// <summary>Only a request that would change something is answered, and never an answer, so that no loop can start.</summary>
    private State Negotiate(byte option)
    {
        var (isAboutUs, isOffer) = (_verb is Do or Dont, _verb is Will or Do);
        var states = isAboutUs ? _ours : _theirs;
        var (before, isOn) = (states[option], isOffer && (isAboutUs ? ours : theirs).Contains(option));
        states[option] = isOn ? Option.On : Option.Off;
        if (before != Option.Asked && isOffer != (before == Option.On))
        {
            _outgoing.AddRange([
                Iac,
                isAboutUs
                    ? isOn
                        ? Will
                        : Wont
                    : isOn
                        ? Do
                        : Dont,
                option,
            ]);
        }

        if (!isAboutUs && option == TerminalType && isOn && before != Option.On)
            _outgoing.AddRange([Iac, Begin, TerminalType, Send, Iac, End]);
        return State.Data;
    }

    private State Collect(byte value)
    {
        if (_subnegotiation.Count < MaxSubnegotiation)
            _subnegotiation.Add(value);
        return State.Subnegotiation;
    }

    private State Subnegotiate()
    {
        static string Name(IEnumerable<char> text) =>
            string.Concat(text.Where(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '.' or '_' or '+'));
        if (_subnegotiation is [TerminalType, Send] && _ours[TerminalType] == Option.On)
            _outgoing.AddRange([Iac, Begin, TerminalType, Is, .. Encoding.ASCII.GetBytes(Name(OwnTerminal!)), Iac, End]);
        else if (_subnegotiation is [TerminalType, Is, .. var name] && _theirs[TerminalType] == Option.On)
            PeerTerminal = Name(name.Select(value => (char)value)).ToLowerInvariant();
        return State.Data;
    }
}
