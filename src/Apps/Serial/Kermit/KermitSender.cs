using System.Text;
using Conformance.Apps.Serial.Common;

namespace Conformance.Apps.Serial.Kermit;

/// <summary>Sends files by Kermit. Its state is the type of the packet that waits for an ACK.</summary>
internal sealed class KermitSender(Outbox outbox, KermitSettings settings) : KermitMachine(settings)
{
    // A packet cannot be cut once it is sent, so packets start short and grow only while the line bears them.
    private const int FirstLength = 250;
    private const int LeastLength = 40;

    // The time for a packet to leave the line's buffers is reckoned at 2400 baud.
    private const double BytesPerSecond = 240;

    // Runs of one byte shrink, so a packet may hold more of the file than its length.
    private const int ReadAhead = 4;
    private const int Goodbyes = 2;

    private PacketType _state;
    private byte[] _frame = [];
    private long _position;
    private int _length = FirstLength;
    private bool _wasLastRepeated;
    private bool _isRefused;
    private bool _isFileRefused;
    private bool _isBatchRefused;

    public override bool IsSayingGoodbye => _state == PacketType.EndOfBatch;

    private TimeSpan SendingTime => TimeSpan.FromSeconds(_frame.Length / BytesPerSecond);

    public override void Start() => Transmit(PacketType.SendInit, Ours.ToFields());

    public override void TimeOut()
    {
        // Every file has been confirmed, and a receiver whose last ACK was lost is no longer there.
        if (IsSayingGoodbye && Retries.Count + 1 >= Goodbyes)
        {
            IsFinished = true;
        }
        else if (_isRefused)
        {
            Retries.NoteDamage();
            Repeat();
        }
        else
        {
            base.TimeOut();
        }
    }

    protected override void Take(KermitPacket packet)
    {
        if (packet.Type == PacketType.Ack && packet.Sequence == Sequence)
        {
            GoOn(packet.Data);
        }
        else if (packet.Type == PacketType.Nak && packet.Sequence == NextSequence && _state == PacketType.Data)
        {
            // To ask for the next packet is to confirm this one. Other ACKs may carry something that we must not miss.
            GoOn([]);
        }
        else if (packet.Type == PacketType.Ack && _wasLastRepeated)
        {
            // It may answer a copy of the last packet. To repeat at once for those would double every packet from now on.
            _isRefused = true;
            Wait(Settings.Patience.Gap + SendingTime);
        }
        else if (packet.Type is PacketType.Nak or PacketType.Ack)
        {
            // G-Kermit answers damage with its last ACK. Refusals that have piled up get one answer.
            if (HasUnsentBytes)
                return;
            Retries.NoteDamage();
            Repeat();
        }
        else
        {
            // It is our own echo.
            AwaitAnswer();
        }
    }

    protected override void Repeat()
    {
        _isRefused = false;
        Send(_frame);
        AwaitAnswer();
    }

    private void AwaitAnswer() => Wait(IsSayingGoodbye ? Settings.Patience.Gap * 2 : Settings.Patience.Timeout + SendingTime);

    private void GoOn(byte[] answer)
    {
        if (_state == PacketType.Data)
            _length = Math.Clamp(Retries.Count == 0 ? _length + _length / 4 : _length / 2, Math.Min(LeastLength, Room), Room);
        _wasLastRepeated = Retries.Count > 0;
        Advance();
        switch (_state)
        {
            case PacketType.SendInit:
                Agree(Parameters.Parse(answer));
                OfferNext();
                break;
            case PacketType.File when Theirs.TakesAttributes:
                Transmit(PacketType.Attributes, new KermitAttributes(Settings.IsText, outbox.Size).ToFields());
                break;
            case PacketType.File:
                SendData();
                break;
            case PacketType.Attributes or PacketType.Data:
                // N refuses the file, X asks us to give it up, and Z to give up the rest too.
                _isFileRefused = answer is [(byte)'N' or (byte)'X' or (byte)'Z', ..];
                _isBatchRefused = answer is [(byte)'Z', ..];
                SendData();
                break;
            case PacketType.EndOfFile:
                if (_isFileRefused)
                    outbox.Log.Skip(outbox.Offer.Name, "the receiver refused it", isWanted: false);
                else
                    outbox.Confirm();
                OfferNext();
                break;
            default:
                IsFinished = true;
                break;
        }
    }

    private void OfferNext()
    {
        _position = 0;
        _isFileRefused = false;
        if (!_isBatchRefused && outbox.OpenNext())
            Transmit(PacketType.File, EncodeName(outbox.Offer.Name));
        else
            Transmit(PacketType.EndOfBatch, []);
    }

    private void SendData()
    {
        if (_isFileRefused || _position == outbox.Size)
        {
            // D has the receiver discard what it has.
            Transmit(PacketType.EndOfFile, _isFileRefused ? [(byte)'D'] : []);
            return;
        }

        var room = Math.Min(_length, Room);
        var data = Outgoing.Encode(outbox.Read(_position, ReadAhead * room), room, out var taken);
        if (Settings.Parity != Parity.None && !Ascii.IsValid(data))
            throw new TransferException("the file has 8-bit bytes, and the receiver will not take them with a prefix on this 7-bit line");
        _position += taken;
        Transmit(PacketType.Data, data);
    }

    private void Transmit(PacketType type, byte[] data)
    {
        _state = type;
        _frame = Frame(type, data);
        Repeat();
    }
}
