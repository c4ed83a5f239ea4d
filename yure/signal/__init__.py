"""Operations on records that give records."""
