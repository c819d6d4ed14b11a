using Conformance.Apps.Serial.Common;
using Conformance.Apps.Text;

namespace Conformance.Apps.Serial.Kermit;

/// <summary>Receives files by Kermit.</summary>
internal sealed class KermitReceiver(Inbox inbox, KermitSettings settings) : KermitMachine(settings)
{
    private State _state;
    private byte[] _lastAck = [];
    private int? _lastSequence;
    private FileOffer _offer = new("");
    private bool _isText;
    private IncomingFile? _file;

    private enum State
    {
        AwaitingSender,
        AwaitingFile,
        InFile,
    }

    /// <summary>The name to ask a Kermit server for. Without it we only wait.</summary>
    public string? Wanted { get; init; }

    public override void Start()
    {
        if (Wanted is null)
            Wait(Settings.Patience.Timeout);
        else
            Repeat();
    }

    protected override void Take(KermitPacket packet)
    {
        if (packet.Type is PacketType.Ack or PacketType.ReceiveInit || (packet.Type == PacketType.Nak && _state != State.AwaitingSender))
        {
            // It is our own echo.
            Wait(Settings.Patience.Timeout);
        }
        else if (packet.Sequence == _lastSequence)
        {
            // Our ACK was lost.
            Retries.NoteDamage();
            Answer(_lastAck);
        }
        else if (packet.Sequence == Sequence && packet.Type != PacketType.Nak)
        {
            Accept(packet);
        }
        else
        {
            Retries.NoteDamage();
            Repeat();
        }
    }

    protected override void Repeat()
    {
        var isAsking = _state == State.AwaitingSender && Wanted is not null;
        Answer(isAsking ? Frame(PacketType.ReceiveInit, EncodeName(Wanted!)) : Frame(PacketType.Nak, []));
    }

    private void Accept(KermitPacket packet)
    {
        switch (_state, packet.Type)
        {
            case (State.AwaitingSender, PacketType.SendInit):
                Adopt(Parameters.Parse(packet.Data));
                // The terms hold only from the next packet on.
                Acknowledge(Ours.ToFields());
                Agree(Theirs);
                _state = State.AwaitingFile;
                return;
            case (State.AwaitingFile, PacketType.File):
                _offer = new FileOffer(NameIn(packet));
                _isText = Settings.IsText;
                _state = State.InFile;
                break;
            case (State.AwaitingFile, PacketType.EndOfBatch):
                IsFinished = true;
                break;
            case (State.InFile, PacketType.Attributes):
                var attributes = KermitAttributes.Parse(packet.Data);
                _offer = _offer with { Size = attributes.Size ?? _offer.Size };
                _isText = attributes.IsText ?? _isText;
                break;
            case (State.InFile, PacketType.Data):
                OpenedFile().Write(Incoming.Decode(packet.Data));
                break;
            case (State.InFile, PacketType.EndOfFile):
                End(isGivenUp: packet.Data is [(byte)'D', ..]);
                break;
            default:
                throw new TransferException($"a packet of type {(char)packet.Type} came where none can be");
        }

        Acknowledge([]);
    }

    private string NameIn(KermitPacket packet)
    {
        var name = WireText.Decode(Incoming.Decode(packet.Data));
        return Settings.KeepsNames || Theirs.SendsNamesAsTheyAre || name.Any(char.IsLower) ? name : name.ToLowerInvariant();
    }

    /// <summary>The file is opened only now, because its attributes come after its name.</summary>
    private IncomingFile OpenedFile() => _file ??= inbox.Open(_offer) ?? throw new TransferException("the file cannot have that name here");

    private void End(bool isGivenUp)
    {
        if (isGivenUp)
        {
            inbox.Log.Skip(_offer.Name, "the sender gave it up", isWanted: false);
            inbox.Dispose();
        }
        else
        {
            var file = OpenedFile();
            // A text's size is that on the sender's disk, with the sender's line ends.
            if (!_isText && file.Length < _offer.Size)
                throw new TransferException($"the sender ended the file after {file.Length} of its {_offer.Size} bytes");
            file.IsText = _isText;
            file.Commit();
        }

        _file = null;
        _state = State.AwaitingFile;
    }

    private void Acknowledge(byte[] data)
    {
        _lastAck = Frame(PacketType.Ack, data);
        _lastSequence = Sequence;
        Advance();
        Answer(_lastAck);
    }

    private void Answer(byte[] frame)
    {
        Send(frame);
        Wait(Settings.Patience.Timeout);
    }
}
