using Conformance.Apps.Serial.Common;

namespace Conformance.Apps.Serial.Xmodem;

/// <summary>Sends one file by XMODEM, or a batch by YMODEM, which puts a header before each file and an empty one at the end.</summary>
internal sealed class XmodemSender(Outbox outbox, Patience patience) : TransferMachine
{
    // Requests pile up before we start. We act when no more come, so that we answer only the last of them, and only once.
    private static readonly TimeSpan SettlingTime = TimeSpan.FromMilliseconds(50);

    // ACKs have no numbers, so a block that is repeated without need makes the two sides lose step. The receiver gets time to ask first.
    private const int TimeoutsPerWait = 3;

    // If the receiver has gone, a shell reads each EOT as Ctrl-D, so we send few.
    private const int MostUnansweredEnds = 3;

    // Below this, short blocks take fewer bytes than one long block.
    private const int LeastForLongBlock = 7 * XmodemBlock.ShortLength + 1;

    private readonly Retries _retries = new(patience);
    private State _state;
    private Part _part;
    private byte[] _message = [];
    private long _position;
    private int _unansweredEnds;
    private byte _number;
    private bool _hasCrc;
    private bool _isCheckAgreed;
    private bool _isAfterCancel;
    private bool _isLineBad;

    private enum State
    {
        AwaitingRequest,
        Requested,
        AwaitingAck,
    }

    /// <summary>What is being sent.</summary>
    private enum Part
    {
        Header,
        Data,
        EndOfFile,
        EndOfBatch,
    }

    public bool IsBatch { get; init; }

    public bool UsesLongBlocks { get; init; }

    public override bool IsSayingGoodbye => _part == Part.EndOfBatch;

    private bool IsEndingOnlyFile => _part == Part.EndOfFile && !IsBatch;

    public override void Start()
    {
        outbox.OpenNext();
        AwaitRequest(IsBatch ? Part.Header : Part.Data);
    }

    public override void Receive(byte value)
    {
        if (value == XmodemBlock.Cancel && _isAfterCancel)
            throw TransferException.CancelledByPeer();
        _isAfterCancel = value == XmodemBlock.Cancel;
        // An ACK that comes before its block has left is a copy of the last one.
        if (value == XmodemBlock.Ack && _message.Length > 0 && !HasUnsentBytes)
            GoOn();
        else if (value == XmodemBlock.Nak || (value == XmodemBlock.CrcRequest && MayBeAskedForCrc()))
            NoteRequest(wantsCrc: value == XmodemBlock.CrcRequest);
    }

    public override void TimeOut()
    {
        if (_state == State.Requested)
        {
            if (_message.Length > 0)
                _retries.NoteDamage();
            Transmit();
            return;
        }

        // Every file has been confirmed, so only the answer to the last header is missing.
        if (IsSayingGoodbye && _state == State.AwaitingAck)
        {
            IsFinished = true;
            return;
        }

        // A receiver that ends with its ACK may take that with it, as lrzsz does when it flushes a pseudo-terminal.
        if (IsEndingOnlyFile && ++_unansweredEnds == MostUnansweredEnds)
        {
            outbox.Log.Say($"{outbox.Offer.Name}: the receiver confirmed every block, but did not answer the end of the file");
            IsFinished = true;
            return;
        }

        if (!IsEndingOnlyFile)
            _retries.NoteSilence(TimeoutsPerWait);
        if (_state == State.AwaitingAck)
            Transmit();
        else
            Wait(patience.Timeout * TimeoutsPerWait);
    }

    // In the middle of a file a C is only noise.
    private bool MayBeAskedForCrc() => _part != Part.Data || _position == 0;

    private void NoteRequest(bool wantsCrc)
    {
        // Once a block has gone out, a NAK asks for it again and says nothing of the check.
        if (!_isCheckAgreed && (wantsCrc || _message.Length == 0))
            _hasCrc = wantsCrc;
        if (_state != State.Requested)
            Wait(SettlingTime);
        _state = State.Requested;
        _unansweredEnds = 0;
    }

    private void AwaitRequest(Part next)
    {
        _part = next;
        _number = (byte)(next == Part.Data ? 1 : 0);
        _position = 0;
        _state = State.AwaitingRequest;
        Wait(patience.Timeout * TimeoutsPerWait);
    }

    private void GoOn()
    {
        // A long block is eight times as likely to be hit. It cannot be cut once it is sent, but the next ones can be short.
        _isLineBad |= _retries.Count >= 2;
        _retries.Reset();
        _isCheckAgreed = true;
        var carried = _message[0] == XmodemBlock.LongStart ? XmodemBlock.LongLength : XmodemBlock.ShortLength;
        _message = [];
        switch (_part)
        {
            case Part.Header:
                AwaitRequest(Part.Data);
                break;
            case Part.Data:
                _position += carried;
                _number++;
                Transmit();
                break;
            case Part.EndOfFile:
                outbox.Confirm();
                IsFinished = !IsBatch;
                AwaitRequest(outbox.OpenNext() ? Part.Header : Part.EndOfBatch);
                break;
            default:
                IsFinished = true;
                break;
        }
    }

    private void Transmit()
    {
        if (_part == Part.Data && _position >= outbox.Size)
            _part = Part.EndOfFile;
        _message = _part == Part.EndOfFile ? [XmodemBlock.EndOfFile] : CurrentBlock().ToBytes(_hasCrc);
        Send(_message);
        _state = State.AwaitingAck;
        Wait(IsSayingGoodbye || IsEndingOnlyFile ? patience.Gap * 3 : patience.Timeout * TimeoutsPerWait);
    }

    private XmodemBlock CurrentBlock()
    {
        if (_part == Part.Data)
        {
            var isLong = UsesLongBlocks && !_isLineBad && outbox.Size - _position >= LeastForLongBlock;
            var data = outbox.Read(_position, isLong ? XmodemBlock.LongLength : XmodemBlock.ShortLength);
            return XmodemBlock.Holding(_number, data, XmodemBlock.Padding);
        }

        var header = _part == Part.Header ? outbox.Offer.ToHeader() : [];
        if (header.Length > XmodemBlock.LongLength)
            throw new TransferException("the name is too long for YMODEM");
        return XmodemBlock.Holding(0, header, padding: 0);
    }
}
