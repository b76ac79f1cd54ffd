structures += []
