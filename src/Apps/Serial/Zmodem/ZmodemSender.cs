using Conformance.Apps.Serial.Common;

namespace Conformance.Apps.Serial.Zmodem;

/// <summary>Sends files by ZMODEM. It streams the data, and goes back to wherever the receiver says.</summary>
internal sealed class ZmodemSender(Outbox outbox, Patience patience, FileRequest request, SendWindow window) : TransferMachine
{
    // The receiver asks when it misses data, and what we have written may still be in a slow line's buffers. So we wait longer than it.
    private const int TimeoutsPerDataWait = 3;
    private const int Goodbyes = 3;

    private readonly FrameReader _reader = new();
    private readonly FrameWriter _writer = new();
    private readonly Retries _retries = new(patience);
    private State _state;

    // The bytes after which the receiver needs a pause, if it cannot take a stream.
    private int? _segment;
    private bool _isFrameOpen;
    private bool _isRecovering;
    private bool _isRefused;

    private enum State
    {
        AwaitingReceiver,
        AwaitingPosition,
        Streaming,
        AwaitingAck,
        AwaitingConfirmation,
        AwaitingGoodbye,
    }

    public bool EscapesAllControls { get; init; }

    public bool AvoidsCrc32 { get; init; }

    /// <summary>Waits for an answer after this many bytes, whatever the receiver could take.</summary>
    public int? FrameLength { get; init; }

    // The receiver's ZFIN ends in CR LF.
    public override int TrailingBytes => 2;

    public override bool IsSayingGoodbye => _state == State.AwaitingGoodbye;

    public override bool HasMoreToSend => _state == State.Streaming && !window.IsFull;

    private bool IsInFile => _state is State.Streaming or State.AwaitingAck or State.AwaitingConfirmation;

    public override void Start()
    {
        // This starts the receiver if a shell is at the other end.
        Send("rz\r"u8);
        Ask(State.AwaitingReceiver);
    }

    public override void Receive(byte value)
    {
        if (_reader.Push(value) != Found.Header)
            return;
        // A receiver sends no data, so a header that announces some is the echo of ours.
        var header = _reader.Header;
        _reader.Hunt();
        switch (header.Type)
        {
            case FrameType.ReceiverInit:
                TakeReadiness(header);
                break;
            case FrameType.Position when _state == State.AwaitingPosition || IsInFile:
                TakePosition(header.Value);
                break;
            case FrameType.Ack when IsInFile:
                TakeAck(header.Value);
                break;
            case FrameType.Skip when _state == State.AwaitingPosition || IsInFile:
                EndFrame();
                outbox.Log.Skip(outbox.Offer.Name, "the receiver refused it; it may have a file of that name", request.AllowsSkipping);
                OfferNext();
                break;
            case FrameType.FileCrc when _state == State.AwaitingPosition:
                _retries.NoteDamage();
                Send(_writer.Header(new(FrameType.FileCrc, outbox.CrcOfStart(header.Value == 0 ? outbox.Size : header.Value))));
                Wait(patience.Timeout);
                break;
            case FrameType.Challenge when _state == State.AwaitingReceiver:
                Send(FrameWriter.HexHeader(header with { Type = FrameType.Ack }));
                break;
            case FrameType.Nak when _state is not (State.Streaming or State.AwaitingAck):
                RepeatSoon();
                break;
            case FrameType.Finish when IsSayingGoodbye:
                Send("OO"u8);
                IsFinished = true;
                break;
            case FrameType.Abort or FrameType.Finish:
                throw new TransferException("the receiver ended the transfer");
            case FrameType.FileError:
                throw new TransferException("the receiver could not write the file");
        }
    }

    public override void TimeOut()
    {
        if (IsSayingGoodbye && _retries.Count + 1 >= Math.Min(Goodbyes, patience.Tries))
        {
            IsFinished = true;
            return;
        }

        if (_isRefused)
            _retries.NoteDamage();
        else
            _retries.NoteSilence(IsInFile ? TimeoutsPerDataWait : 1);
        if (_state is State.Streaming or State.AwaitingAck)
            Repeat(window.Confirmed, isAskedFor: false);
        else
            Ask(_state);
    }

    public override void SendMore()
    {
        if (!_isFrameOpen)
            Send(_writer.Header(new(FrameType.Data, (uint)window.Position)));
        var room = _segment - (window.Position - window.Confirmed) ?? int.MaxValue;
        var data = outbox.Read(window.Position, (int)Math.Clamp(room, 1, window.NextLength));
        var mustWait = _isRecovering || data.Length >= room;
        var asks = window.Advance(data.Length, mustWait);
        var end = asks ? SubpacketEnd.GoOnAndAsk : SubpacketEnd.GoOn;
        if (window.Position >= outbox.Size)
            end = SubpacketEnd.EndOfFrame;
        else if (mustWait || (asks && _segment is not null))
            end = SubpacketEnd.Wait;
        Send(_writer.Subpacket(data, end));
        _isFrameOpen = end is SubpacketEnd.GoOn or SubpacketEnd.GoOnAndAsk;
        Wait(patience.Timeout * TimeoutsPerDataWait);
        if (end == SubpacketEnd.EndOfFrame)
            Ask(State.AwaitingConfirmation);
        else if (end == SubpacketEnd.Wait)
            _state = State.AwaitingAck;
    }

    private void TakeReadiness(ZmodemHeader header)
    {
        if (_state is State.AwaitingPosition or State.AwaitingGoodbye)
            RepeatSoon();
        if (_state == State.AwaitingConfirmation)
            outbox.Confirm();
        else if (_state != State.AwaitingReceiver)
            return;
        var abilities = (ReceiverAbilities)header.FirstFlags;
        _writer.HasCrc32 = abilities.HasFlag(ReceiverAbilities.Crc32) && !AvoidsCrc32;
        _writer.EscapesAllControls = EscapesAllControls || abilities.HasFlag(ReceiverAbilities.NeedsControlsEscaped);
        var buffer = (ushort)header.Value;
        var canStream = abilities.HasFlag(ReceiverAbilities.FullDuplex | ReceiverAbilities.ReceivesWhileWriting);
        _segment = buffer > 0 ? Math.Min(buffer, FrameLength ?? buffer) : FrameLength ?? (canStream ? null : 1024);
        OfferNext();
    }

    /// <summary>The receiver's words may have crossed ours, so a real answer gets a moment to arrive.</summary>
    private void RepeatSoon()
    {
        if (!_isRefused)
            Wait(patience.Gap);
        _isRefused = true;
    }

    private void OfferNext()
    {
        _retries.Reset();
        var hasFile = outbox.OpenNext();
        if (hasFile && outbox.Size > uint.MaxValue)
            throw new TransferException("ZMODEM cannot send a file of 4 GiB or more");
        Ask(hasFile ? State.AwaitingPosition : State.AwaitingGoodbye);
    }

    private void TakePosition(long position)
    {
        _isRefused = false;
        if (position > outbox.Size)
            throw new TransferException($"the receiver asked for byte {position} of a file of {outbox.Size}");
        if (_state == State.AwaitingPosition)
        {
            _retries.Reset();
            window.BeginFile(position);
            outbox.Log.Begin(outbox.Offer, position);
            _isRecovering = false;
            _state = State.Streaming;
            return;
        }

        if (window.Confirm(position, isAck: false))
            _retries.Reset();
        _retries.NoteDamage();
        Repeat(position, isAskedFor: true);
    }

    private void TakeAck(long position)
    {
        if (!window.Confirm(position, isAck: true))
            return;
        _retries.Reset();
        Wait(patience.Timeout * TimeoutsPerDataWait);
        if (_state == State.AwaitingAck && position == window.Position)
        {
            _isRecovering = false;
            _state = State.Streaming;
        }
    }

    /// <summary>The first subpacket after an error waits for its answer, which lets the line empty.</summary>
    private void Repeat(long position, bool isAskedFor)
    {
        EndFrame();
        window.Repeat(position, isAskedFor);
        _isRecovering = true;
        _state = State.Streaming;
        Wait(patience.Timeout);
    }

    private void EndFrame()
    {
        if (_isFrameOpen)
            Send(_writer.Subpacket([], SubpacketEnd.EndOfFrame));
        _isFrameOpen = false;
    }

    /// <summary>Sends the frame whose answer a state waits for.</summary>
    private void Ask(State state)
    {
        _state = state;
        _isRefused = false;
        Send(
            state switch
            {
                State.AwaitingReceiver => FrameWriter.HexHeader(new(FrameType.RequestInit)),
                State.AwaitingPosition =>
                [
                    .. _writer.Header(request.ToHeader()),
                    .. _writer.Subpacket(outbox.Offer.ToHeader(), SubpacketEnd.Wait),
                ],
                State.AwaitingConfirmation => _writer.Header(new(FrameType.EndOfFile, (uint)outbox.Size)),
                _ => FrameWriter.HexHeader(new(FrameType.Finish)),
            }
        );
        Wait(IsSayingGoodbye ? patience.Gap * 2 : patience.Timeout * (IsInFile ? TimeoutsPerDataWait : 1));
    }
}
